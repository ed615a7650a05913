//! Layers around a core. Each turns a request into a simpler one, and the core for that into one for the whole.

pub(crate) mod symmetric;
