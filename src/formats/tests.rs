use proptest::prelude::*;
use serde_json::json;

use super::{demands::Demands, *};
use crate::{
    error::Result,
    limits,
    network::Network,
    proto::v1,
    testing::{
        Lab, parse,
        random::{Dice, seeded},
    },
};

const TRIANGLES: [&str; 8] = [
    "json",
    "yaml",
    "csv",
    "txt",
    "gml",
    "graphml",
    "node-link.json",
    "gnpy.json",
];
const TRIANGLE: &str = "Köln-Bonn:30.5 Bonn-Trier:120 Trier-Köln:1500";

fn fixture(name: &str) -> String {
    std::fs::read_to_string(format!(
        "{}/tests/fixtures/{name}",
        env!("CARGO_MANIFEST_DIR")
    ))
    .unwrap()
}

fn import_with(content: impl Into<Vec<u8>>, settings: serde_json::Value) -> Result<Imported> {
    read_network(
        &v1::ImportNetworkRequest {
            content: content.into(),
            ..parse(settings)
        },
        Some("file"),
    )
}

fn import(content: impl Into<Vec<u8>>) -> Result<Imported> {
    import_with(content, json!({}))
}

fn network(imported: &Imported) -> Network {
    Network::new(imported.export.network.clone().unwrap()).unwrap()
}

fn links(imported: &Imported) -> String {
    let all = network(imported)
        .spec
        .links
        .into_iter()
        .map(|link| format!("{}-{}:{}", link.a, link.b, link.length_km));
    all.collect::<Vec<_>>().join(" ")
}

fn demands_on(file: &str, content: &str) -> Result<Demands> {
    let imported = import(fixture(file)).unwrap();
    read_demands(
        content.as_bytes(),
        &network(&imported),
        &DemandOptions {
            aliases: imported.aliases.clone(),
            ..Default::default()
        },
    )
}

fn sizes(demands: &Demands) -> Vec<String> {
    demands
        .requests
        .iter()
        .map(|each| format!("{}-{}:{}", each.source, each.destination, each.gbps()))
        .collect()
}

#[test]
fn every_format_gives_the_same_network_however_it_was_saved() {
    let utf16 = |text: &str, order: fn(u16) -> [u8; 2]| {
        text.encode_utf16().flat_map(order).collect::<Vec<u8>>()
    };
    for kind in TRIANGLES {
        let text = fixture(&format!("triangle.{kind}"));
        let saved = [
            text.clone().into_bytes(),
            format!("\u{feff}\n{}\n\n", text.replace('\n', "\r\n")).into_bytes(),
            text.replace('\n', "\r").into_bytes(),
            utf16(&format!("\u{feff}{text}"), u16::to_le_bytes),
            utf16(&text, u16::to_be_bytes),
            encoding_rs::WINDOWS_1252.encode(&text).0.into_owned(),
        ];
        for content in saved {
            assert_eq!(links(&import(content).unwrap()), TRIANGLE, "{kind}");
        }
    }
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
        let message = import(text).unwrap_err().to_string();
        assert!(message.contains(expected), "{message}");
    }
}

#[test]
fn a_and_b_are_a_header_unless_they_are_nodes() {
    let read = |text: &str| links(&import_with(text, json!({"default_length_km": 5})).unwrap());
    assert_eq!(
        [read("a,b\nX,Y"), read("a,b\nb,c"), read("a,b")],
        ["X-Y:5", "a-b:5 b-c:5", "a-b:5"]
    );
}

#[test]
fn a_code_page_is_said_and_can_be_named() {
    let content = encoding_rs::WINDOWS_1250
        .encode("A,B,1\nB,Łódź,2")
        .0
        .into_owned();
    assert!(
        import(content.clone()).unwrap().warnings[0]
            .starts_with("line 2 is not UTF-8, so the file was read as Windows-1252")
    );
    assert_eq!(
        links(&import_with(content, json!({"encoding": "windows-1250"})).unwrap()),
        "A-B:1 B-Łódź:2"
    );
}

#[test]
fn a_stray_byte_does_not_turn_utf8_into_a_code_page() {
    let error = import(["Köln,Bonn,1\nBonn,Ulm".as_bytes(), b"\xff,2"].concat())
        .err()
        .unwrap()
        .to_string();
    assert!(
        error.contains("line 2") && error.contains("not valid UTF-8"),
        "{error}"
    );
}

#[test]
fn parallel_links_stay_and_all_that_is_changed_is_said() {
    assert_eq!(
        links(&import("A B 1\nA B 1\nB A 2\nB C 3\nC D 4").unwrap()),
        "A-B:1 A-B:1 B-A:2 B-C:3 C-D:4"
    );
    assert_eq!(
        links(&import("A B 1\nA B 2\nB A 2\nB A 1").unwrap()),
        "A-B:1 A-B:2"
    );
    assert_eq!(
        links(&import("id,a,b,km\nnorth,A,B,1\nsouth,B,A,1\nx,B,C,1\ny,C,D,1").unwrap()),
        "A-B:1 B-A:1 B-C:1 C-D:1"
    );
    assert_eq!(
        links(&import_with("3 2\n1 2\n2 3", json!({"default_length_km": 5})).unwrap()),
        "1-2:5 2-3:5"
    );
    assert_eq!(import("A\tB\t1.200\n#B\tC\t800").unwrap().warnings.len(), 2);
    let rich = json!({"nodes": [{"id": 1}, {"id": 2}], "links": [{"id": "L", "source": 1, "target": 2, "length_km": 5, "srlgs": ["d"], "fibers": 8, "owner": "x"}]});
    let rich = import(rich.to_string()).unwrap();
    let link = &network(&rich).spec.links[0];
    assert_eq!(
        (
            link.id.as_str(),
            link.srlgs.concat().as_str(),
            link.fibers()
        ),
        ("L", "d", 8)
    );
    assert_eq!(
        rich.warnings,
        ["these attributes of links were dropped: \"owner\""]
    );
    let gnpy = import(fixture("triangle.gnpy.json"))
        .unwrap()
        .warnings
        .join("\n");
    assert!(
        gnpy.contains("Bonn-Trier (120 km one way, 100 km back)")
            && gnpy.contains("two-way: \"Köln-Bonn\", \"Trier-Köln\""),
        "{gnpy}"
    );

    let zoo = "graph [ node [ id 0 label \"X\" Longitude 5 Latitude 50 ] node [ id 1 label \"X\" Longitude 5 Latitude 50 ] node [ id 2 label \"Y\" ]
        edge [ source 0 target 1 ] edge [ source 1 target 1 ] edge [ source 1 target 2 ] ]";
    assert!(
        import(zoo)
            .unwrap_err()
            .to_string()
            .contains("nodes \"Y\" have no coordinates")
    );
    let imported = import_with(zoo, json!({"default_length_km": 77})).unwrap();
    assert_eq!(
        (links(&imported).as_str(), imported.warnings.len()),
        ("X (0)-X (1):0.001 X (1)-Y:77", 5)
    );
}

#[test]
fn settings_given_with_a_file_replace_its_own() {
    let filled = crate::codec::to_json(&network(&import(fixture("triangle.json")).unwrap()).spec);
    let settings = json!({"id": "other", "layout": "hex19", "coupling_per_m": [1e-9], "slots": 64, "fibers": 4, "profile": "joint"});
    let spec = network(&import_with(filled, settings).unwrap()).spec;
    let (cores, levels) = (&spec.fiber_types[0].cores, spec.modulations[0].levels.len());
    assert_eq!(
        (
            spec.id.as_str(),
            cores.len(),
            cores[0].coupling_per_m[1],
            spec.slots(),
            spec.links[0].fibers(),
            levels
        ),
        ("other", 19, 1e-9, 64, 4, 7)
    );
}

#[test]
fn sndlib_gives_lengths_from_coordinates_and_its_demands() {
    for file in ["equator.sndlib.xml", "equator.sndlib.txt"] {
        assert_eq!(links(&import(fixture(file)).unwrap()), "West-East:222.39");
        let demands = demands_on(file, &fixture(file)).unwrap();
        assert_eq!(
            demands.requests,
            [parse(
                json!({"id": "D1", "source": "West", "destination": "East", "gbps": 2.5, "constraints": {"route": ["L1"]}})
            )]
        );
    }
    assert!(import(fixture("equator.sndlib.xml").replace("geographical", "pixel")).is_err());
}

#[test]
fn gnpy_constraints_are_honoured_or_that_request_is_refused() {
    let demands = demands_on("triangle.gnpy.json", &fixture("requests.gnpy.json")).unwrap();
    let expected = [
        json!({"id": "a", "source": "Köln", "destination": "Trier", "slots": 4, "modulation": "QPSK", "bidirectional": true, "constraints": {"first_slot": 4}}),
        json!({"id": "b", "source": "Köln", "destination": "Trier", "gbps": 200, "constraints": {"include_nodes": ["Bonn"]}, "disjoint_from": ["a"], "disjointness": "node"}),
    ];
    assert_eq!(demands.requests, expected.map(parse));
    assert!(
        demands.errors[0]
            .to_string()
            .starts_with("request \"c\": node-id: \"amp\" is not a node")
    );
}

#[test]
fn demand_tables_take_any_plain_field() {
    let expected = demands_on("triangle.csv", &fixture("demands.csv"))
        .unwrap()
        .requests;
    assert_eq!(
        expected[1],
        parse(
            json!({"id": "two", "source": "Köln", "destination": "Trier", "gbps": 100, "protection": "none", "constraints": {"exclude_nodes": ["Bonn"]}})
        )
    );
    let typed = "Wishes\nID;From;To;Rate (Gb/s);Protection;Exclude nodes;Notes\none;Köln;Trier;112,5;Shared;;soon\n\ntwo;Köln;Trier;100;NONE;Bonn";
    assert_eq!(
        demands_on("triangle.csv", typed).unwrap().requests,
        expected
    );
    assert!(
        demands_on("triangle.csv", "source,destination,gbps,max_hop\n")
            .unwrap_err()
            .to_string()
            .contains("did you mean \"max_hops\"?")
    );
}

#[test]
fn a_template_gives_only_what_a_demand_leaves_out() {
    let options = DemandOptions {
        template: parse(json!({"bidirectional": true, "slots": 2})),
        ..Default::default()
    };
    let network = network(&import(fixture("triangle.csv")).unwrap());
    let read = read_demands(
        b"source,destination,gbps,bidirectional\nBonn,Trier,5,no\nBonn,Trier,,",
        &network,
        &options,
    )
    .unwrap()
    .requests;
    assert_eq!(
        read.iter()
            .map(|each| (each.bidirectional, each.slots))
            .collect::<Vec<_>>(),
        [(false, None), (true, Some(2))]
    );
}

#[test]
fn a_matrix_over_some_numbered_nodes_keeps_its_labels() {
    let read = read_demands(
        b",1,2\n1,0,7\n2,0,0",
        &network(&import("1 2 5\n2 3 5").unwrap()),
        &DemandOptions::default(),
    );
    assert_eq!(sizes(&read.unwrap()), ["1-2:7"]);
}

#[test]
fn one_bad_demand_does_not_hide_the_others() {
    let table = "source,destination,gbps\nKöln,Bon,1\nKöln,Bonn,1\nBonn,Bonn,1\nKöln,Bonn,lots";
    let json = "[{\"source\": \"Köln\", \"destination\": \"Bonn\", \"gbps\": 1},\n{\"gpbs\": 1},\n\n7,\n{}]";
    for (text, lines) in [
        (table, ["line 2", "line 4", "line 5"]),
        (json, ["line 2", "line 4", "line 5"]),
    ] {
        let demands = demands_on("triangle.csv", text).unwrap();
        assert_eq!(sizes(&demands), ["Köln-Bonn:1"]);
        assert_eq!(
            demands
                .errors
                .iter()
                .map(|error| error.to_string()[..6].to_owned())
                .collect::<Vec<_>>(),
            lines
        );
    }
}

#[test]
fn matrices_are_read_with_or_without_labels() {
    let shapes = [
        fixture("matrix.csv"),
        "0 10.5 0\n0 0 20\n30 0 0".into(),
        "Traffic\nKöln;Bonn;Trier\n0;10,5;0\n0;0;20\n30;0;0".into(),
        "from/to,Trier,Köln,Bonn\nKöln,0,-,10.5\nBonn,20,0,-\nTrier,-,30,0".into(),
        "Köln,Bonn,10.5\nBonn,Trier,20\nTrier,Köln,30".into(),
    ];
    for text in shapes {
        assert_eq!(
            sizes(&demands_on("triangle.csv", &text).unwrap()),
            ["Köln-Bonn:10.5", "Bonn-Trier:20", "Trier-Köln:30"],
            "{text}"
        );
    }
    assert!(
        demands_on("triangle.csv", "0,1\n1,0")
            .unwrap_err()
            .to_string()
            .contains("a row for each of the 3 nodes")
    );
}

#[test]
fn exported_names_stay_text_in_a_spreadsheet() {
    let mut lab = Lab::new("A-B:100", json!({}));
    let all = ["=1+1", "1-2", "007", "7", "a,\"b\";=c"].map(|id| lab.add(id, "AB", json!({})));
    let text = String::from_utf8(lightpaths_csv(all.into_iter()).unwrap()).unwrap();
    let ids: Vec<&str> = text
        .strip_prefix('\u{feff}')
        .unwrap()
        .lines()
        .skip(1)
        .map(|line| line.split(",\"A\"").next().unwrap())
        .collect();
    assert_eq!(
        ids,
        [
            "\"'=1+1\"",
            "\"'1-2\"",
            "\"'007\"",
            "7",
            "\"a,\"\"b\"\";=c\""
        ]
    );
}

#[test]
fn outsize_and_deeply_nested_files_are_refused() {
    let deep = 200_000;
    let cases = [
        format!("graph [ {}", "a [ ".repeat(deep)),
        format!("<graphml>{}", "<a b=\"/>\">".repeat(deep)),
        format!("{{\"edges\": {}{}}}", "[".repeat(deep), "]".repeat(deep)),
        format!(
            "<graphml><key attr.name=\"label\"><default>{}</default></key><graph/></graphml>",
            "x".repeat(deep)
        ),
        format!("a,b,km,srlgs\nA,B,1,{}", "g|".repeat(deep)),
        "A,B,1\n".repeat(limits::FILE_BYTES / 6 + 1),
        format!(
            "{{\"links\": [{}{{}}]}}",
            "{},".repeat(limits::LIST_ENTRIES)
        ),
    ];
    for text in cases {
        let message = import(text).unwrap_err().to_string();
        assert!(message.contains("over the limit"), "{message}");
    }
    let aliases = format!(
        "links: [{{a: &big {}, srlgs: [{}]}}]",
        "x".repeat(deep),
        "*big, ".repeat(20_000)
    );
    for yaml in [aliases, format!("links: ['\"', {}", "[".repeat(deep))] {
        assert_eq!(
            import(yaml).unwrap_err().code,
            crate::error::Code::InvalidArgument
        );
    }
    assert!(
        import("<!DOCTYPE a [<!ENTITY b \"c\">]><graphml>&b;</graphml>")
            .unwrap_err()
            .to_string()
            .contains("DTD")
    );
}

proptest! {
    #![proptest_config(seeded(400))]

    #[test]
    fn a_damaged_file_is_read_or_refused_with_a_message(seed: u64) {
        const SCRAPS: [&[u8]; 16] = [b"\"", b"[", b"]", b"{", b"<", b">", b"(", b")", b",", b";", b"\n", b"-1e999", b"NaN", b"null", b"\xc3", b"&#0;"];
        let others = ["equator.sndlib.xml", "equator.sndlib.txt", "requests.gnpy.json", "demands.csv", "matrix.csv"].map(String::from);
        let (mut dice, triangle) = (Dice::new(seed), network(&import(fixture("triangle.csv")).unwrap()));
        for name in TRIANGLES.map(|kind| format!("triangle.{kind}")).into_iter().chain(others) {
            let mut bytes = fixture(&name).into_bytes();
            for _ in 0..=dice.below(3) {
                let (at, cut) = (dice.below(bytes.len() + 1), dice.pick(&[0, 1, 2, 7, 40, 9999]));
                bytes.splice(at..(at + cut).min(bytes.len()), dice.pick(&SCRAPS).iter().copied().filter(|_| cut != 7));
            }
            let as_network = import(bytes.clone()).and_then(|imported| Network::new(imported.export.network.unwrap())).err();
            let as_demands = read_demands(&bytes, &triangle, &DemandOptions::default()).err();
            let as_matrix = read_matrix(&bytes, &triangle, &mut Vec::new()).err();
            for error in [as_network, as_demands, as_matrix].into_iter().flatten() {
                prop_assert!(error.code == crate::error::Code::InvalidArgument && !error.detail.message.is_empty(), "{error:?}");
            }
        }
    }
}
