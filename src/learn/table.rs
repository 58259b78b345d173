//! The feature table that learners see: columns of numbers, and one of two classes for each row.

use serde::{Deserialize, Serialize};

/// The name and type of a column, which is either numeric or nominal.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Attribute {
    pub(crate) name: String,
    /// The values of a nominal column, whose cells hold indices into this list. It is `None` for a
    /// numeric column.
    pub(crate) values: Option<Vec<String>>,
}

impl Attribute {
    pub(crate) fn numeric(name: &str) -> Self {
        Self {
            name: name.to_owned(),
            values: None,
        }
    }

    pub(crate) fn nominal<'a>(name: &str, values: impl IntoIterator<Item = &'a str>) -> Self {
        Self {
            name: name.to_owned(),
            values: Some(values.into_iter().map(str::to_owned).collect()),
        }
    }

    /// The number of values of a nominal column, or `None` for a numeric column.
    pub(crate) fn arity(&self) -> Option<usize> {
        self.values.as_ref().map(Vec::len)
    }
}

/// The columns of a feature table and the names of its classes.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Schema {
    pub(crate) attributes: Vec<Attribute>,
    /// The name of the class column.
    pub(crate) label: String,
    /// The name of the negative class, followed by that of the positive class.
    pub(crate) classes: [String; 2],
}

impl Schema {
    /// A schema whose classes are named `0` and `1`.
    pub(crate) fn binary(attributes: Vec<Attribute>, label: &str) -> Self {
        Self {
            attributes,
            label: label.to_owned(),
            classes: ["0".to_owned(), "1".to_owned()],
        }
    }

    /// The names of the columns, without the class column.
    pub(crate) fn names(&self) -> Vec<String> {
        let attributes = self.attributes.iter();
        attributes.map(|attribute| attribute.name.clone()).collect()
    }

    /// The indices of the named columns, all of which must exist.
    pub(super) fn column_indices(&self, names: &[String]) -> Vec<usize> {
        let index_of = |name: &String| {
            self.attributes
                .iter()
                .position(|attribute| attribute.name == *name)
                .expect("the table has a column of that name")
        };
        names.iter().map(index_of).collect()
    }
}

/// Labelled rows, stored by column. NaN marks a missing value, and all other values are finite.
#[derive(Clone, Debug)]
pub(crate) struct FeatureTable {
    pub(crate) schema: Schema,
    pub(crate) columns: Vec<Vec<f64>>,
    /// Whether each row is in the positive class.
    pub(crate) labels: Vec<bool>,
}

/// One value of a sorted column, with the row that it came from and that row's label.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct SortedValue {
    pub(super) value: f64,
    pub(super) row: u32,
    pub(super) label: bool,
}

impl FeatureTable {
    /// The number of rows.
    pub(crate) fn len(&self) -> usize {
        self.labels.len()
    }

    /// The number of rows in the positive class.
    pub(crate) fn positives(&self) -> usize {
        self.labels.iter().filter(|label| **label).count()
    }

    /// The notice to show if these rows, used for training, are all in one class.
    pub(crate) fn one_class_notice(&self) -> Option<String> {
        let first = *self.labels.first()?;
        self.labels.iter().all(|label| *label == first).then(|| {
            let Schema { label, classes, .. } = &self.schema;
            format!(
                "every training row has {label} = {}, so there is nothing to learn",
                classes[usize::from(first)]
            )
        })
    }

    /// Appends the rows of a table that has the same columns.
    pub(crate) fn append(&mut self, other: Self) {
        for (column, other_column) in self.columns.iter_mut().zip(other.columns) {
            column.extend(other_column);
        }
        self.labels.extend(other.labels);
    }

    /// A copy that has only the given rows.
    pub(crate) fn with_rows(&self, rows: &[u32]) -> Self {
        let columns = self.columns.iter();
        Self {
            schema: self.schema.clone(),
            columns: columns.map(|column| gather(column, rows)).collect(),
            labels: gather(&self.labels, rows),
        }
    }

    /// A copy that has only the named columns, all of which must exist.
    pub(crate) fn with_columns(&self, names: &[String]) -> Self {
        let (attributes, columns) = self
            .schema
            .column_indices(names)
            .into_iter()
            .map(|index| {
                let attribute = self.schema.attributes[index].clone();
                (attribute, self.columns[index].clone())
            })
            .unzip();
        Self {
            schema: Schema {
                attributes,
                ..self.schema.clone()
            },
            columns,
            labels: self.labels.clone(),
        }
    }

    /// The known values of a column in ascending order. Equal values stay in row order.
    pub(super) fn sorted_column(&self, column: usize) -> Vec<SortedValue> {
        let mut entries = Vec::with_capacity(self.len());
        entries.extend(
            (0..)
                .zip(self.columns[column].iter().zip(&self.labels))
                .map(|(row, (&value, &label))| SortedValue { value, row, label })
                .filter(|entry| !entry.value.is_nan()),
        );
        entries.sort_by(|a, b| a.value.total_cmp(&b.value));
        entries
    }

    /// The rows in which the value of a column is missing.
    pub(super) fn missing_rows(&self, column: usize) -> impl Iterator<Item = u32> {
        (0..)
            .zip(&self.columns[column])
            .filter(|(_, value)| value.is_nan())
            .map(|(row, _)| row)
    }
}

#[cfg(test)]
impl FeatureTable {
    /// A table of six uniform columns. The label is whether `x1 + x4` is above 1, except that it is
    /// flipped in a random tenth of the rows.
    pub(super) fn noisy(rows: usize, seed: u64) -> Self {
        use rand::RngExt;

        let mut random = crate::base::random::seeded_rng(seed, "noisy table");
        Self::of_rows((0..rows).map(|_| {
            let row: [f64; 6] = std::array::from_fn(|_| random.random());
            (row, (row[1] + row[4] > 1.0) != random.random_bool(0.1))
        }))
    }

    /// A table of numeric columns named `x0`, `x1` and so on.
    pub(crate) fn of_rows<const N: usize>(
        rows: impl IntoIterator<Item = ([f64; N], bool)>,
    ) -> Self {
        let (rows, labels): (Vec<_>, Vec<_>) = rows.into_iter().unzip();
        let attributes = (0..N).map(|column| Attribute::numeric(&format!("x{column}")));
        Self {
            schema: Schema::binary(attributes.collect(), "class"),
            columns: (0..N)
                .map(|column| rows.iter().map(|row| row[column]).collect())
                .collect(),
            labels,
        }
    }
}

/// Copies the values at the given `rows` of a column.
pub(super) fn gather<T: Copy>(column: &[T], rows: &[u32]) -> Vec<T> {
    rows.iter().map(|row| column[*row as usize]).collect()
}

/// Unlabelled rows that a model scores in one call, stored by column.
pub(crate) struct RowBatch<'a> {
    pub(super) columns: &'a [Vec<f64>],
    /// Whether each column has a missing value.
    pub(super) has_missing: Vec<bool>,
}

impl<'a> RowBatch<'a> {
    /// A batch of this size spreads the cost of visiting a tree node over many rows, and still fits
    /// in the processor's cache.
    pub(super) const MAX_ROWS: usize = 4096;

    pub(super) fn new(columns: &'a [Vec<f64>]) -> Self {
        // `any` would exit early, which keeps the compiler from vectorising the loop.
        let has_missing = |column: &Vec<f64>| {
            let values = column.iter();
            values.fold(false, |found, value| found | value.is_nan())
        };
        Self {
            columns,
            has_missing: columns.iter().map(has_missing).collect(),
        }
    }
}
