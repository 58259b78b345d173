//! The media type of an object, in the six classes of Ali, Shamsuddin and Ismail (2012).

use super::url;
use crate::base::names::choice;

choice! {
    /// An object's media type, taken from its content type or else from its URL's extension.
    pub(crate) enum MediaType: "media type" {
        Html = "html",
        Image = "image",
        Audio = "audio",
        Video = "video",
        Application = "application",
        Other = "other",
    }
}

impl MediaType {
    /// The media type for a `Content-Type` value or for a media type's own name. Returns `None` if
    /// the value does not identify a type.
    pub(super) fn of_content_type(value: &[u8]) -> Option<Self> {
        let starts_with = |prefix: &str| {
            value
                .get(..prefix.len())
                .is_some_and(|start| start.eq_ignore_ascii_case(prefix.as_bytes()))
        };
        Some(match value.first()?.to_ascii_lowercase() {
            b'i' if starts_with("image") => Self::Image,
            b'v' if starts_with("video") => Self::Video,
            b'a' if starts_with("audio") => Self::Audio,
            b'a' if starts_with("application/xhtml") => Self::Html,
            // Servers send this when they do not know the type, so the extension is a better guide.
            b'a' | b'b' if value.ends_with(b"/octet-stream") => return None,
            b'a' if starts_with("application") => Self::Application,
            b't' | b'h' if starts_with("text/html") || starts_with("html") => Self::Html,
            _ if starts_with("other") || value.contains(&b'/') => Self::Other,
            _ => return None,
        })
    }

    /// The media type that a URL's extension suggests. A folder's URL stands for its index page.
    pub(super) fn of_url(url: &[u8]) -> Self {
        let file = url::file_name(url);
        if file.is_empty() {
            return Self::Html;
        }
        let extension = memchr::memrchr(b'.', file).map_or(&[][..], |dot| &file[dot + 1..]);
        let mut lowercase = [0; 5];
        let Some(lowercase) = lowercase.get_mut(..extension.len()) else {
            return Self::Other;
        };
        lowercase.copy_from_slice(extension);
        lowercase.make_ascii_lowercase();
        match &*lowercase {
            b"html" | b"htm" | b"shtml" | b"xhtml" | b"php" | b"asp" | b"aspx" | b"jsp" => {
                Self::Html
            }
            b"gif" | b"jpg" | b"jpeg" | b"png" | b"webp" | b"avif" | b"svg" | b"ico" | b"bmp"
            | b"tif" | b"tiff" | b"xbm" | b"xpm" | b"heic" => Self::Image,
            b"mp3" | b"wav" | b"au" | b"snd" | b"aif" | b"aiff" | b"ogg" | b"oga" | b"flac"
            | b"aac" | b"m4a" | b"opus" | b"wma" | b"ra" | b"ram" | b"mid" => Self::Audio,
            b"mp4" | b"mpg" | b"mpeg" | b"mov" | b"qt" | b"avi" | b"webm" | b"mkv" | b"flv"
            | b"wmv" | b"m4v" | b"m4s" | b"ts" | b"ogv" | b"3gp" => Self::Video,
            b"pdf" | b"ps" | b"eps" | b"dvi" | b"zip" | b"gz" | b"tgz" | b"z" | b"bz2" | b"xz"
            | b"zst" | b"tar" | b"rar" | b"7z" | b"exe" | b"dll" | b"msi" | b"cab" | b"bin"
            | b"iso" | b"dmg" | b"deb" | b"rpm" | b"apk" | b"jar" | b"hqx" | b"doc" | b"docx"
            | b"xls" | b"xlsx" | b"ppt" | b"pptx" | b"swf" | b"js" | b"json" | b"xml" | b"wasm" => {
                Self::Application
            }
            _ => Self::Other,
        }
    }

    /// Whether this is an image, audio or video, the types that `--media-only` keeps.
    pub(super) fn is_media(self) -> bool {
        matches!(self, Self::Image | Self::Audio | Self::Video)
    }

    /// A `Content-Type` value that [`Self::of_content_type`] maps back to this type.
    pub(super) fn content_type(self) -> &'static str {
        match self {
            Self::Html => "text/html",
            Self::Image => "image/jpeg",
            Self::Audio => "audio/mpeg",
            Self::Video => "video/mp4",
            Self::Application => "application/zip",
            Self::Other => "text/plain",
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_media_type_is_recognised_by_its_content_type_and_by_its_name() {
        for &media_type in MediaType::ALL {
            for text in [media_type.content_type(), media_type.name()] {
                assert_eq!(
                    MediaType::of_content_type(text.as_bytes()),
                    Some(media_type)
                );
            }
        }
        let with_charset = MediaType::of_content_type(b"Text/HTML; charset=utf-8");
        assert_eq!(with_charset, Some(MediaType::Html));
        for uninformative in ["-", "", "application/octet-stream"] {
            assert_eq!(MediaType::of_content_type(uninformative.as_bytes()), None);
        }
    }

    #[test]
    fn only_the_extension_of_the_file_name_decides_the_type() {
        for (url, media_type) in [
            ("/a/B.GIF", MediaType::Image),
            ("/film.mp4?poster=a.gif", MediaType::Video),
            ("http://example.au", MediaType::Html),
            ("/v1.zip/", MediaType::Html),
            ("/v1.zip/readme", MediaType::Other),
            ("/a.properties", MediaType::Other),
        ] {
            assert_eq!(MediaType::of_url(url.as_bytes()), media_type, "{url}");
        }
    }
}
