//! Reads a region in whatever form it comes, telling the forms apart by content.

use std::ffi::OsStr;
use std::path::Path;

use super::{crtf, json, lagrit, masks, table, text};
use crate::error::{Error, Result};
use crate::fits::{ByteSource, FitsFile, Hdu, HduName, Input, list_hdus};
use crate::mask::Mask;
use crate::notice::Notice;
use crate::region::{Content, Dialect, Format, Region, RegionOptions};

/// What messages call text that came from no file. It has no folder, so includes start from here.
const EXPRESSION: &str = "<expression>";

impl Region {
    /// Takes a region as the command line does: a file, perhaps with an HDU in brackets; `-` for
    /// standard input; or, where no file has that name and it reads as one, an expression.
    pub fn load(region: impl AsRef<OsStr>, options: &RegionOptions) -> Result<Self> {
        let region = region.as_ref();
        let input = Input::parse(region);
        let is_file = input.as_ref().is_ok_and(|input| {
            input
                .path()
                .is_none_or(|path| path.symlink_metadata().is_ok())
        });
        match region.to_str().filter(|_| !is_file) {
            Some(option) if option.starts_with("--") => {
                Err(Error::usage(format!("unknown option `{option}`")))
            }
            Some(expression) if text::looks_like_expression(expression) => {
                Self::parse(expression, options)
            }
            _ => Self::read(input?, options),
        }
    }

    /// Reads a REGION table, region text or a mask from a file, which may be gzipped.
    pub fn read(input: impl Into<Input>, options: &RegionOptions) -> Result<Self> {
        let input = input.into();
        Self::from_source(ByteSource::open(&input)?, &input, options)
    }

    pub(crate) fn from_source(
        source: ByteSource,
        input: &Input,
        options: &RegionOptions,
    ) -> Result<Self> {
        let region = if source.is_fits() {
            from_fits(FitsFile::new(source)?, input, options)
        } else if masks::is_pixel_list(&source) {
            masks::read(source, input).and_then(|masks| from_masks(masks, input, options))
        } else if input.hdu().is_some() || input.section().is_some() {
            Err(Error::mismatch(
                "it is not a FITS file, so brackets cannot choose a part of it",
            ))
        } else {
            from_text_file(&source, options)
        };
        region
            .map_err(|error| error.in_file(input.name()))?
            .with_bad_pixels()
    }

    /// Reads region text in any dialect, or JSON.
    ///
    /// ```
    /// use fitsift::{Region, RegionOptions};
    ///
    /// let options = RegionOptions::default();
    /// assert!(Region::parse("fk5; circle(83.63, 22.01, 2')", &options).is_ok());
    /// let error = Region::parse("cricle(1,1,1)", &options).unwrap_err();
    /// assert!(error.to_string().contains("circle"));
    /// ```
    pub fn parse(text: &str, options: &RegionOptions) -> Result<Self> {
        Self::parse_in(text, Path::new(""), options)
    }

    /// As [`Self::parse`], with includes starting from `folder`.
    pub(crate) fn parse_in(text: &str, folder: &Path, options: &RegionOptions) -> Result<Self> {
        let mut region = from_text(
            &text::decode(text.as_bytes())?,
            &folder.join(EXPRESSION),
            options,
        )?;
        region.name = text::abridged(text.trim());
        region.with_bad_pixels()
    }

    fn with_bad_pixels(mut self) -> Result<Self> {
        self.bad_pixels = self
            .options
            .bad_pixels
            .as_deref()
            .map(masks::read_bad_pixels)
            .transpose()?;
        Ok(self)
    }
}

/// In a file that holds both, the table is the region unless an HDU is named.
fn from_fits(file: FitsFile, input: &Input, options: &RegionOptions) -> Result<Region> {
    let mut notices = Vec::new();
    let found = match file.named_hdu(input)? {
        Some(hdu) => Some(hdu).filter(|hdu| hdu.is_table()),
        None => table::find(&file, &mut notices),
    };
    if let Some(hdu) = found {
        let mut region = table::read(&file, hdu, options)?;
        notices.extend(other_tables(&file, hdu, input));
        region.notices.splice(..0, notices);
        return Ok(region);
    }
    if !file.hdus().iter().any(Hdu::is_image) {
        let error = Error::mismatch(format!(
            "it holds no region table and no mask, only HDUs {}",
            list_hdus(file.hdus())
        ));
        return Err(error.with_help("a region table has the columns SHAPE, X and Y. If this is the data, put it before the region"));
    }
    let masks = masks::read_fits(&file, input)?;
    // Whoever selects values knows that the image is a mask.
    if options.select.is_empty() {
        notices.extend(masks::resembles_data(&file, &masks));
    }
    let mut region = from_masks(masks, input, options)?;
    region.notices.extend(notices);
    Ok(region)
}

/// A name such as REGION reads like the whole record of a file, but may be one table of several.
fn other_tables(file: &FitsFile, taken: &Hdu, input: &Input) -> Option<Notice> {
    let is_other = |hdu: &&Hdu| hdu.index != taken.index && table::is_region_table(hdu);
    let others: Vec<&Hdu> = file.hdus().iter().filter(is_other).collect();
    let is_by_name = matches!(input.hdu()?, HduName::Name(_));
    (is_by_name && !others.is_empty()).then(|| {
        let message = format!(
            "{}: took the region table in HDU {} alone; the file has others, perhaps for other \
             HDUs or from another filter: {}",
            file.name().display(),
            taken.label(),
            list_hdus(others)
        );
        Notice::note("other-region-tables", message)
    })
}

fn from_masks(masks: Vec<Mask>, input: &Input, options: &RegionOptions) -> Result<Region> {
    let content = Content::Masks(masks::select(masks, &options.select)?);
    Ok(Region::new(
        content,
        input.name().display().to_string(),
        Format::Mask,
        options,
    ))
}

fn from_text_file(source: &ByteSource, options: &RegionOptions) -> Result<Region> {
    let bytes = source.read_all(text::MAX_TEXT_BYTES as u64)?;
    let (text, guess) = (text::decode(&bytes)?, text::encoding_notice(&bytes));
    drop(bytes);
    let mut region = from_text(&text, source.name(), options)?;
    region.notices.extend(guess);
    Ok(region)
}

fn from_text(text: &str, name: &Path, options: &RegionOptions) -> Result<Region> {
    let (mut options, mut notices) = (options.clone(), Vec::new());
    let format = match options.dialect {
        None if json::is_json(text) => Format::Json,
        _ => Format::Text(text::detect(text, &options)),
    };
    let mut drawing = match format {
        Format::Text(Dialect::Crtf) => crtf::read(text, name, &options, &mut notices),
        Format::Text(Dialect::Lagrit) => lagrit::read(text, name, &options, &mut notices),
        Format::Text(dialect) => text::read(text, name, dialect, &options, &mut notices),
        _ => json::read(text, name, &mut options, &mut notices),
    }?;
    for (key, values) in &options.select {
        drawing.select(key, values, &mut notices)?;
    }
    let region = Region::new(
        Content::Drawing(Box::new(drawing)),
        name.display().to_string(),
        format,
        &options,
    );
    Ok(Region { notices, ..region })
}
