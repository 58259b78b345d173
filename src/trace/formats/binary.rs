//! coopcache's own binary format as an input. `trace/binary/` decodes it.

use crate::trace::binary::{decode, has_magic_number};
use crate::trace::clean::Cleaner;
use crate::trace::files::{InputFile, Stream};
use crate::trace::settings::{PeerSource, Settings};
use crate::{Error, Result};

pub(super) fn read(file: &InputFile, stream: &mut Stream, cleaner: &mut Cleaner) -> Result<()> {
    if !has_magic_number(stream.buffered()) {
        return Err(
            Error::input("this is not in the format `binary`").remedy("leave out --trace-format")
        );
    }
    let trace = decode(file, stream)?;
    if has_inapplicable_settings(cleaner.settings()) {
        let text = "it was cleaned when it was converted: of the cleaning options, only the \
                    sample, the time range and media-only apply to it now";
        cleaner.reading.add_file_notice(&file.name, text);
    }
    cleaner.add_binary_trace(trace, file)
}

/// Whether the user has changed a setting that has no effect on a trace that is already clean.
fn has_inapplicable_settings(settings: &Settings) -> bool {
    let applicable = Settings {
        path: settings.path.clone(),
        format: settings.format,
        peer: (settings.peer.clone()).filter(|peer| !matches!(peer, PeerSource::Column(_))),
        media_only: settings.media_only,
        from: settings.from,
        until: settings.until,
        sample: settings.sample,
        ..Settings::default()
    };
    *settings != applicable
}
