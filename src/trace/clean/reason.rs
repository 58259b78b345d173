//! The reasons for which cleaning drops a record.

use crate::base::names::choice;

choice! {
    /// Why a record is dropped, in the order in which the rules apply.
    pub(crate) enum DropReason: "reason" {
        Malformed = "malformed",
        NoRequest = "no_request",
        Method = "method",
        Status = "status",
        Size = "size",
        Query = "query",
        Type = "type",
        Sample = "sample",
        TimeRange = "time_range",
        UnknownSize = "unknown_size",
    }
}

impl DropReason {
    /// Whether the rule applies without any option from the user.
    pub(super) fn is_default_rule(self) -> bool {
        !matches!(self, Self::Type | Self::Sample | Self::TimeRange)
    }

    /// The words that follow a count of dropped records, with the option that controls the rule.
    pub(super) fn explanation(self) -> &'static str {
        match self {
            Self::Malformed => "malformed (see --trace-format)",
            Self::NoRequest => "for being the server's own messages",
            Self::Method => "for their method (see --methods)",
            Self::Status => "for their status (see --statuses and --known-size-statuses)",
            Self::Size => "for size 0 (--keep-zero-size counts them at the object's known size)",
            Self::Query => "for `?` or `cgi-bin` in the URL (--keep-queries keeps them)",
            Self::Type => "for not being images, audio or video (see --media-only)",
            Self::Sample => "outside the sample (see --sample)",
            Self::TimeRange => "outside the time range (see --from and --until)",
            Self::UnknownSize => "for objects whose size no record gives (see --statuses)",
        }
    }
}
