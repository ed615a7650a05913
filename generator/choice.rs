//! Options that take one of a few words, spelled alike in flags, spec files and messages.

/// Declares an enum of words, with parsing (any letter case), printing, serde and clap support.
macro_rules! choice {
    ($(#[$doc:meta])* $name:ident { $(#[doc = $help:literal] $(#[$default:ident])? $variant:ident = $word:literal $(| $alias:literal)*,)* }) => {
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, serde::Serialize, serde::Deserialize, clap::ValueEnum)]
        #[serde(try_from = "String")]
        #[non_exhaustive]
        pub enum $name {
            $(#[doc = $help] $(#[$default])? #[serde(rename = $word)] #[value(name = $word $(, alias = $alias)*)] $variant,)*
        }

        impl std::fmt::Display for $name {
            fn fmt(&self, out: &mut std::fmt::Formatter) -> std::fmt::Result {
                out.pad(match self { $($name::$variant => $word,)* })
            }
        }

        impl std::str::FromStr for $name {
            type Err = $crate::error::Error;

            fn from_str(word: &str) -> $crate::error::Result<$name> {
                clap::ValueEnum::from_str(word.trim(), true)
                    .map_err(|_| $crate::error::Error::unknown("value", word, [$($word),*]))
            }
        }

        impl TryFrom<String> for $name {
            type Error = $crate::error::Error;

            fn try_from(word: String) -> $crate::error::Result<$name> {
                word.parse()
            }
        }
    };
}
pub(crate) use choice;
