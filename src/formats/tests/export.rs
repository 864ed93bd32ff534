//! The export for spreadsheets.

use serde_json::json;

use crate::{formats::lightpaths_csv, testing::Lab};

#[test]
fn exported_names_stay_text_in_a_spreadsheet() {
    let mut lab = Lab::new("A-B:100", json!({}));
    let ids = ["=1+1", "1-2", "007", "7", r#"a,"b";=c"#];
    let lightpaths = ids.map(|id| lab.add(id, "AB", json!({})));
    let csv = String::from_utf8(lightpaths_csv(lightpaths.into_iter()).unwrap()).unwrap();

    // The id is all that comes before the source.
    let rows = csv.strip_prefix('\u{feff}').unwrap().lines().skip(1);
    let id_cells: Vec<&str> = rows
        .map(|row| row.split(r#","A""#).next().unwrap())
        .collect();
    assert_eq!(
        id_cells,
        [
            r#""'=1+1""#,
            r#""'1-2""#,
            r#""'007""#,
            "7",
            r#""a,""b"";=c""#
        ]
    );
}
