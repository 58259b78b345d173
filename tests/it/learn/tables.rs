//! Reading ARFF and CSV tables.

use serde_json::{Value, json};

use crate::support::Sandbox;

/// Rows of a size, a colour and a class, which is `yes` for sizes above 20. One size is missing.
fn rows(line: impl Fn(&str, &str, &str) -> String) -> String {
    let row = |index: usize| {
        let size = if index == 7 {
            "?".to_owned()
        } else {
            format!("{index}.5")
        };
        line(
            &size,
            ["dark red", "grün"][index % 2],
            if index >= 20 { "yes" } else { "no" },
        ) + "\n"
    };
    (0..30).map(row).collect()
}

fn plain() -> String {
    "size,colour,class\n".to_owned()
        + &rows(|size, colour, class| format!("{size},{colour},{class}"))
}

const HEADER: &str = "% made up\n@RELATION 'a b'\n@attribute size REAL % bytes\n\
    @attribute colour { 'dark red', \"grün\" }\n@attribute class {yes,no}\n@DATA\n";

fn model_of(name: &str, content: impl AsRef<[u8]>) -> Value {
    let model = Sandbox::new()
        .write(name, content)
        .json(&format!("learn train --train {name} --classifier nb"));
    json!([
        model["description"],
        model["training_rows"],
        model["positive_class"]
    ])
}

#[test]
fn every_format_and_encoding_of_a_table_gives_the_same_model() {
    let expected = model_of("a.csv", plain());
    assert!(
        expected[0].as_str().unwrap().contains("<= 20"),
        "{expected}"
    );
    assert_eq!((&expected[1], &expected[2]), (&json!(30), &json!("yes")));
    let utf16 = "\u{feff}".to_owned() + &plain().replace(',', "\t").replace('\n', "\r\n");
    let sparse = |size: &str, colour: &str, class: &str| {
        let colour = if colour == "grün" { ", 1 grün" } else { "" };
        format!(
            "{{0 {size}{colour}{}}}",
            if class == "no" { ", 2 no" } else { "" }
        )
    };
    let forms: [(&str, Vec<u8>); 9] = [
        (
            "dense.arff",
            (HEADER.to_owned()
                + &rows(|size, colour, class| format!("{size}, '{colour}',{class}")))
                .into(),
        ),
        ("sparse.txt", (HEADER.to_owned() + &rows(sparse)).into()),
        (
            "utf16.csv",
            utf16.encode_utf16().flat_map(u16::to_le_bytes).collect(),
        ),
        (
            "utf16-without-mark.csv",
            plain().encode_utf16().flat_map(u16::to_be_bytes).collect(),
        ),
        ("latin.csv", plain().chars().map(|c| c as u8).collect()),
        (
            "commas.csv",
            plain().replace(',', ";").replace('.', ",").into(),
        ),
        ("titled.csv", format!("Sizes,,\n\n{},,\n", plain()).into()),
        (
            "mac.csv",
            plain().replace('\n', "\r").replace('?', "NA").into(),
        ),
        (
            "words.csv",
            plain().replacen("yes", " YES", 2).replace('?', "").into(),
        ),
    ];
    for (name, content) in forms {
        assert_eq!(model_of(name, content), expected, "{name}");
    }
}

#[test]
fn a_bad_table_is_refused_with_its_line_and_the_cause() {
    let cases: [(&str, String, &[&str]); 14] = [
        ("a.csv", String::new(), &["a.csv", "is empty"]),
        ("a.csv", "size,class\n".into(), &["no rows"]),
        ("a.arff", HEADER.into(), &["no rows"]),
        ("a.csv", "1,0\n2,1\n".into(), &["a.csv:1", "not a header"]),
        (
            "a.csv",
            plain().replace("\n3.5", "\n\nbig"),
            &["a.csv:6", "`big`", "`size`"],
        ),
        (
            "a.csv",
            plain().replace("\n3.5", "\ninf"),
            &["a.csv:5", "not a plain number"],
        ),
        (
            "a.csv",
            "size;class\n1,234;0\n2,500;1\n".into(),
            &["a.csv:2", "`1,234`"],
        ),
        (
            "a.csv",
            "size;time;class\n1.234;0,5;0\n".into(),
            &["a.csv:2", "`1.234`", "1234,5"],
        ),
        (
            "a.csv",
            plain() + "1,grün\n",
            &["a.csv:32", "2 values", "3 columns"],
        ),
        (
            "a.csv",
            plain() + "1,grün,maybe\n",
            &["more than two values", "--positive"],
        ),
        (
            "a.csv",
            plain().replace("colour", "size"),
            &["a.csv:1", "two columns are named `size`"],
        ),
        (
            "a.arff",
            HEADER.to_owned() + "1,blue,no\n",
            &["a.arff:7", "`blue`", "declared"],
        ),
        (
            "a.arff",
            HEADER.to_owned() + "1,grün,no,{2}\n",
            &["a.arff:7", "weights"],
        ),
        (
            "a.arff",
            HEADER.replace("REAL", "float"),
            &["a.arff:3", "`size` has no type"],
        ),
    ];
    for (name, content, words) in cases {
        Sandbox::new()
            .write(name, content)
            .refuses(&format!("learn evaluate --train {name}"), words);
    }
}

#[test]
fn columns_and_rows_that_are_left_out_get_a_notice() {
    let sandbox = Sandbox::new();
    let header = HEADER.replace(
        "@attribute class",
        "@attribute url string\n@attribute class",
    );
    let body = rows(|size, colour, class| format!("{size},'{colour}','/a b',{class}"));
    sandbox.write("a.arff", header + &body + "1,grün,/,?\n");
    let model = sandbox.json("learn train a.arff");
    assert_eq!(model["features"], json!(["size", "colour"]));
    let notices = model["notices"].to_string();
    assert!(notices.contains("`url` is left out") && notices.contains("1 row without a class"));
}

#[test]
fn a_test_table_is_matched_to_the_training_table_by_name() {
    let sandbox = Sandbox::new();
    sandbox.write("a.csv", plain()).write(
        "b.csv",
        "class,extra,colour,size\nyes,1,blue,25\nno,1,grün,2\nno,1,grün,29\n",
    );
    let found = sandbox.json("learn evaluate --train a.csv --test b.csv --classifier j48");
    assert_eq!(
        found["classifiers"][0]["confusion"],
        json!({"true_positives": 1, "false_negatives": 0, "false_positives": 1, "true_negatives": 1})
    );
    assert!(
        found["notices"]
            .to_string()
            .contains("such as `blue`, count as missing")
    );
    sandbox.write("c.csv", "sise,colour,class\n1,grün,no\n");
    sandbox.refuses(
        "learn evaluate --train a.csv --test c.csv",
        &["c.csv", "no column `size`"],
    );
}

#[test]
fn any_column_can_be_the_class_and_any_value_the_positive_one() {
    let sandbox = Sandbox::new();
    sandbox.write("a.csv", plain() + "40,grün,maybe\n");
    let counts = |flags: &str| {
        let found = sandbox.json(&format!(
            "learn evaluate a.csv --split none --classifier nb {flags}"
        ));
        let confusion = &found["classifiers"][0]["confusion"];
        confusion["true_positives"].as_u64().unwrap()
            + confusion["false_negatives"].as_u64().unwrap()
    };
    assert_eq!(
        [
            counts("--positive no"),
            counts("--positive yes"),
            counts("--class colour")
        ],
        [20, 10, 16]
    );
}

#[test]
fn one_class_or_a_constant_column_gives_the_majority_class_and_undefined_measures_are_null() {
    let sandbox = Sandbox::new();
    sandbox.write("one.csv", plain().replace("yes", "no"));
    sandbox.write(
        "flat.csv",
        "x,class\n".to_owned() + &rows(|_, _, class| format!("7,{class}")),
    );
    let all = "--split none --classifier nb,j48,cart,mars,rf,treenet";
    let found = sandbox.json(&format!("learn evaluate one.csv {all}"));
    assert!(
        found["notices"]
            .to_string()
            .contains("every training row has class = no")
    );
    for classifier in found["classifiers"].as_array().unwrap() {
        assert_eq!(
            json!([classifier["accuracy"], classifier["tpr"], classifier["auc"]]),
            json!([1.0, null, null])
        );
    }
    for classifier in sandbox.json(&format!("learn evaluate flat.csv {all}"))["classifiers"]
        .as_array()
        .unwrap()
    {
        assert_eq!(
            json!([classifier["accuracy"], classifier["auc"]]),
            json!([2.0 / 3.0, 0.5])
        );
    }
}

#[test]
fn a_column_name_with_a_formula_or_escape_code_stays_text() {
    let sandbox = Sandbox::new();
    sandbox.write("a.csv", plain().replace("size", "=1+1\u{1b}[2J"));
    for command in ["train", "evaluate --split folds", "select"] {
        let printed = sandbox.ok(&format!("learn {command} a.csv"));
        assert!(
            printed.contains("=1+1") && !printed.contains('\u{1b}'),
            "{printed}"
        );
    }
    assert!(
        sandbox
            .ok("learn train a.csv --format csv")
            .contains("\n'=1+1")
    );
}
