//! The models that have names of their own.

use models::Snm;

/// The parts that a model has unless they are named.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Preset {
    pub(super) name: &'static str,
    pub(super) dist: &'static str,
    pub(super) variance: &'static str,
    pub(crate) components: usize,
    pub(super) switching: bool,
    pub(super) in_mean: bool,
}

pub(super) const GARCH: Preset = Preset {
    name: "garch",
    dist: "normal",
    variance: "garch",
    components: 1,
    switching: false,
    in_mean: false,
};

/// The pool that has no parts to choose.
pub(crate) const AUTO: &str = "auto";

/// The first is the default.
pub(super) const PRESETS: [Preset; 8] = [
    Preset { name: "snm-garch", dist: "skew-snm", ..GARCH },
    GARCH,
    Preset { name: "mt-garch", dist: "t", components: 2, ..GARCH },
    Preset { name: "nm-garch", components: 2, ..GARCH },
    Preset { name: "ms-garch", components: 2, switching: true, ..GARCH },
    Preset { name: "sg-garch", dist: "gamma", ..GARCH },
    Preset { name: "nln-egarch", dist: "nln", variance: "damped-egarch", in_mean: true, ..GARCH },
    Preset { name: AUTO, ..GARCH },
];

/// A preset, or a recursion under its own name with any law after it: `gjr`, `gjr-garch`, `gjr-t` or `gjr-garch-t`.
pub(super) fn named(name: &str) -> Option<Preset> {
    let name = name.to_lowercase();
    if let Some(preset) = PRESETS.into_iter().find(|preset| preset.name == name) {
        return Some(preset);
    }
    garch_core::VARIANCE_NAMES.iter().find_map(|&variance| {
        let rest = name.strip_prefix(variance)?;
        let rest = rest.strip_prefix("-garch").unwrap_or(rest);
        let mut laws = snm_laws().map(|(law, _)| law).into_iter().chain(dists::NAMES.iter().copied());
        let dist =
            if rest.is_empty() { GARCH.dist } else { laws.find(|&law| rest.strip_prefix('-') == Some(law))? };
        Some(Preset { variance, dist, ..GARCH })
    })
}

/// The scale normal mixture (SNM) laws. Their mixing law is estimated, so `dists` does not list them.
pub(super) fn snm_laws() -> [(&'static str, Snm); 2] {
    [("snm", Snm::symmetric()), ("skew-snm", Snm::skewed())]
}
