//! Network files.

use serde_json::json;

use super::support::{TRIANGLE, fixture, import, import_with, links, network, refusal};
use crate::codec::to_json;

/// The links of a file, which are 5 km long unless it says otherwise.
fn links_with_default_length(text: &str) -> String {
    links(&import_with(text, json!({"default_length_km": 5})).unwrap())
}

#[test]
fn tables_as_people_type_them_give_the_same_network() {
    let tables = [
        "Our backbone\n\n From ; TO ; Length (km) \nKöln;Bonn;30,5\n;;\nBonn;Trier;120\nTrier;Köln;1.500\n",
        "sep=;\nKöln;Bonn;30,5\nBonn;Trier;120\nTrier;Köln;1 500",
        "Links of 2027,,\nKo\u{308}ln, Bonn, 30.5,\nBonn, \"Trier\", 120 km\nTrier,Köln,\"1,500\"",
        "length [m]\tB\tA\n30500\tBonn\tKöln\n120000\tTrier\tBonn\n1500000\tKöln\tTrier",
        "# start end length_m\nKöln Bonn 30500\nBonn Trier 120000\nTrier Köln 1500000",
        "3 3\nKöln   Bonn 30,5\nBonn Trier  120\nTrier Köln 1500\n",
        "Köln\tBonn\t30.5\t \nBonn\tKöln\t30.5\nBonn Trier 120\nTrier\tBonn\t120\nTrier\tKöln\t1500\nKöln\tTrier\t1500",
    ];

    for table in tables {
        assert_eq!(links(&import(table).unwrap()), TRIANGLE, "{table}");
    }
}

#[test]
fn what_is_ambiguous_or_wrong_names_the_line_and_the_cause() {
    let cases = [
        (
            "a;b;km\nA;B;12\n\nB;C;1.234",
            "line 4: \"1.234\" is ambiguous",
        ),
        ("A,B,10\nB,C,ten", "line 2: \"ten\" is not a number"),
        (
            "a,b,km,note\nA,B,1,\"urgent\nB,C,2,x",
            "line 2: a quote opens here",
        ),
        (
            "P,Q,Length (miles)\nA,B,1",
            "line 1: this looks like a header",
        ),
        ("A,B,ten\nB,C,10", "line 1: \"ten\" is not a length"),
        ("A,B,10\nB,C,12,5", "line 2: 4 cells where 3 are expected"),
        ("A,B,10\nB,C,-5", "line 2: length in km: must be from 0.0"),
        (
            "3\n3\nA B 1\nB C 1",
            "line 2: it says 3 links, but 2 follow",
        ),
        ("a,b,length_ft\nA,B,1", "line 1: the unit of \"length_ft\""),
        (
            "A,B\nB,C",
            "links \"A-B\", \"B-C\" have no length, and the file has no coordinates; give a length for them with --default-length-km",
        ),
        (
            "graph [ node [ id 0 ]\n edge [ source 0 target 1 ] ]",
            "line 2: there is no node \"1\"",
        ),
        (
            "{\"links\": [{\"a\": \"A\", \"b\": \"B\", \"km\": 1}]}",
            "unknown field \"km\"",
        ),
    ];

    for (text, expected) in cases {
        let message = refusal(text);
        assert!(message.contains(expected), "{message}");
    }
}

#[test]
fn a_and_b_are_a_header_unless_they_are_nodes() {
    assert_eq!(links_with_default_length("a,b\nX,Y"), "X-Y:5");
    assert_eq!(links_with_default_length("a,b\nb,c"), "a-b:5 b-c:5");
    assert_eq!(links_with_default_length("a,b"), "a-b:5");
}

#[test]
fn a_line_of_counts_is_no_link() {
    assert_eq!(links_with_default_length("3 2\n1 2\n2 3"), "1-2:5 2-3:5");
}

#[test]
fn parallel_links_stay() {
    let cases = [
        (
            "A B 1\nA B 1\nB A 2\nB C 3\nC D 4",
            "A-B:1 A-B:1 B-A:2 B-C:3 C-D:4",
        ),
        ("A B 1\nA B 2\nB A 2\nB A 1", "A-B:1 A-B:2"),
        (
            "id,a,b,km\nnorth,A,B,1\nsouth,B,A,1\nx,B,C,1\ny,C,D,1",
            "A-B:1 B-A:1 B-C:1 C-D:1",
        ),
    ];

    for (text, expected) in cases {
        assert_eq!(links(&import(text).unwrap()), expected);
    }
}

#[test]
fn a_doubtful_dot_and_a_commented_row_are_said() {
    assert_eq!(import("A\tB\t1.200\n#B\tC\t800").unwrap().warnings.len(), 2);
}

#[test]
fn attributes_of_links_are_read_or_said_to_be_dropped() {
    let file = json!({
        "nodes": [{"id": 1}, {"id": 2}],
        "links": [{
            "id": "L", "source": 1, "target": 2,
            "length_km": 5, "srlgs": ["d"], "fibers": 8, "owner": "x",
        }],
    });
    let imported = import(file.to_string()).unwrap();

    let link = &network(&imported).spec.links[0];
    assert_eq!(link.id, "L");
    assert_eq!(link.srlgs, ["d"]);
    assert_eq!(link.fibers(), 8);
    assert_eq!(
        imported.warnings,
        ["these attributes of links were dropped: \"owner\""]
    );
}

#[test]
fn directions_that_differ_or_are_missing_are_said() {
    let imported = import(fixture("triangle.gnpy.json")).unwrap();
    let warnings = imported.warnings.join("\n");

    for expected in [
        "Bonn-Trier (120 km one way, 100 km back)",
        "two-way: \"Köln-Bonn\", \"Trier-Köln\"",
    ] {
        assert!(warnings.contains(expected), "{warnings}");
    }
}

#[test]
fn the_oddities_of_the_topology_zoo_are_mended_and_said() {
    let zoo = r#"graph [
        node [ id 0 label "X" Longitude 5 Latitude 50 ]
        node [ id 1 label "X" Longitude 5 Latitude 50 ]
        node [ id 2 label "Y" ]
        edge [ source 0 target 1 ] edge [ source 1 target 1 ] edge [ source 1 target 2 ]
    ]"#;
    assert!(refusal(zoo).contains("nodes \"Y\" have no coordinates"));

    let imported = import_with(zoo, json!({"default_length_km": 77})).unwrap();
    assert_eq!(links(&imported), "X (0)-X (1):0.001 X (1)-Y:77");
    assert_eq!(imported.warnings.len(), 5);
}

#[test]
fn sndlib_gives_lengths_from_coordinates() {
    for file in ["equator.sndlib.xml", "equator.sndlib.txt"] {
        assert_eq!(links(&import(fixture(file)).unwrap()), "West-East:222.39");
    }

    let in_pixels = fixture("equator.sndlib.xml").replace("geographical", "pixel");
    assert!(import(in_pixels).is_err());
}

#[test]
fn settings_given_with_a_file_replace_its_own() {
    let with_defaults_filled = network(&import(fixture("triangle.json")).unwrap()).spec;
    let settings = json!({
        "id": "other", "layout": "hex19", "coupling_per_m": [1e-9],
        "slots": 64, "fibers": 4, "profile": "joint",
    });
    let imported = import_with(to_json(&with_defaults_filled), settings).unwrap();

    let spec = network(&imported).spec;
    let cores = &spec.fiber_types[0].cores;
    assert_eq!(spec.id, "other");
    assert_eq!(cores.len(), 19);
    assert_eq!(cores[0].coupling_per_m[1], 1e-9);
    assert_eq!(spec.slots(), 64);
    assert_eq!(spec.links[0].fibers(), 4);
    assert_eq!(spec.modulations[0].levels.len(), 7);
}
