//! Logs in CSV and similar formats, as exports and spreadsheets write them.

use serde_json::json;

use super::{counts, notices, refuses, requests, stats};

const EXPECTED: [&str; 2] = [
    "1700000000.500,/a,1200,x,other",
    "1700000001.000,/b,30,y,other",
];

#[test]
fn every_layout_of_a_table_gives_the_same_requests() {
    for table in [
        "time,url,size,client\n1700000000.5,/a,1200,x\n1700000001,/b,30,y\n",
        "Client IP\tBytes\t URL \tTimeStamp\nx\t1200\t/a\t1700000000500\ny\t30\t/b\t1700000001000\n",
        "Report for March;;;\n;;;\nts;uri;size;client\n1700000000,5;/a;1200,0;x\n;;;\n1700000001;/b;30;y\n",
        "sep=|\ntime|url|size|client\n1700000000500000|/a|1200|x\n1700000001000000|/b|30|y\n",
        "# time url size client\n1700000000500000000  /a 1200 x\n1700000001000000000  /b 30 y\n",
        "\"\",\"time\",\"url\",\"size\",\"client\"\n\"1\",\"2023-11-14T22:13:20.5Z\",\"/a\",\"1,200\",\"x\"\n\
         \"2\",\"2023-11-14 23:13:21+01:00\", \"/b\" ,3e+01,y\n",
        "id,date,time,path,bytes,user,note\n1,11/14/2023,10:13:20.5 PM,/a,1200,x,\"two\nlines\"\n\
         2,11/14/2023,10:13:21 PM,/b,30,y\n",
        "time,request,size,client\n[14/Nov/2023:22:13:20.5 +0000],GET /a HTTP/1.1,1200,x\n\
         time,request,size,client\n[14/Nov/2023:22:13:21 +0000],GET /b HTTP/1.1,30,y\n\
         [14/Nov/2023:22:13:22 +0000],POST /b HTTP/1.1,30,y\n",
        "host\tlogname\ttime\tmethod\turl\tresponse\tbytes\nx\t-\t1700000000.5\tGET\t/a\t200\t1200\n\
         y\t-\t1700000001\tGET\t/b\t200\t30\nz\t-\t1700000002\tGET\t/b\t404\t30\n",
    ] {
        assert_eq!(requests(table, ""), EXPECTED, "{table}");
    }
}

#[test]
fn columns_can_be_mapped_by_name_or_by_position() {
    let rows = "x,1700000000.5,1200,/a\ny,1700000001,30,/b\n";
    let named = format!("wer,wann,menge,was\n{rows}");
    refuses(&named, "", &["wer, wann, menge, was", "--column"]);
    refuses(rows, "", &["--column time=1"]);
    let by_position = "--column client=1,time=2,size=3,object=4";
    assert_eq!(requests(rows, by_position), EXPECTED);
    assert_eq!(requests(&named, by_position), EXPECTED);
    assert_eq!(
        requests(&named, "--column client=wer,time=Wann,size=menge,url=was"),
        EXPECTED
    );
    refuses(
        &named,
        "--column url=was,size=mnege",
        &["did you mean `menge`"],
    );
}

#[test]
fn an_ambiguous_column_is_an_error_that_lists_the_columns() {
    for (table, words) in [
        (
            "time,url,size,bytes\n1,/a,5,6\n",
            ["`size` or `bytes`", "time, url, size, bytes"],
        ),
        (
            "time,url,key,size\n1,/a,k,5\n",
            ["`url` or `key`", "--column object="],
        ),
        (
            "id,url,size\n1,/a,5\n1,/b,5\n",
            ["`url` or `id`", "--column object="],
        ),
        (
            "time,host,url,size\n1,p,/a,5\n2,q,/a,5\n",
            ["client or the server", "--column host=host"],
        ),
        (
            "time,at,url,size\n0.2,2024-03-02 10:00,/a,5\n",
            ["`time` or `at`", "--column time="],
        ),
        (
            "name,id,size\na,1,5\na,2,5\n",
            ["`name` or `id`", "--column object="],
        ),
        (
            "time,url,weight\n1,/a,5\n",
            ["size in bytes", "time, url, weight"],
        ),
        (
            "time,url,size,rc\n1,/a,5,200\n2,/a,5,404\n",
            ["`rc` looks like it", "status=absent"],
        ),
        (
            "created,url,size\n1700000000,/a,5\n",
            ["`created` looks like it", "time=absent"],
        ),
    ] {
        refuses(table, "", &words);
    }
}

#[test]
fn the_host_is_part_of_the_object_if_there_is_a_client_column() {
    let found = stats(
        "time,client,host,url,size\n1,c,p,/a,5\n2,c,q,/a,5\n3,c,p,/a,5\n",
        "",
    );
    assert_eq!(counts(&found), [3, 1, 2, 15, 10]);
    assert_eq!(found["columns"]["host"], "host");
}

#[test]
fn the_rules_for_urls_do_not_apply_to_keys() {
    assert_eq!(
        stats("time,key,size\n1,/a?b,5\n2,cgi-bin,5\n", "")["kept"],
        2
    );
    assert_eq!(stats("time,url,size\n1,/a?b,5\n2,/c,5\n", "")["kept"], 1);
}

#[test]
fn a_value_with_two_meanings_stops_the_reading() {
    for (table, words) in [
        (
            "time,url,size\n01/02/2024 10:00,/a,5\n",
            ["day or the month", "--time-format"],
        ),
        ("time;url;size\n1;/a;5\n2;/a;1.200\n", ["t:3", "`1.200`"]),
        ("time,id,size\n1,1.23457E+17,5\n", ["t:2", "spreadsheet"]),
        ("time,id,size\n1.7E+12,a,5\n", ["t:2", "spreadsheet"]),
        (
            "time,id,size\n45244.92593,a,5\n",
            ["spreadsheet's days", "--time-unit"],
        ),
        ("time,id,size\n60000000000,a,5\n", ["unit", "--time-unit"]),
        (
            "time,id,size\n10:00:00,a,5\n",
            ["without a date", "--column date="],
        ),
        (
            "time,id,size\n1,2,3\ntime,size,id\n2,3,2\n",
            ["t:3", "another order"],
        ),
    ] {
        refuses(table, "", &words);
    }
    let dated = requests(
        "time,key,size\n01/02/1970 00:00,a,5\n",
        "--time-format '%m/%d/%Y %H:%M'",
    );
    assert_eq!(dated, ["86400,a,5"]);
    assert_eq!(
        requests("time,key,size\n2500,a,5\n", "--time-unit ms"),
        ["2.500,a,5"]
    );
}

#[test]
fn a_stray_quote_or_comma_costs_only_its_own_record() {
    let table = "time,size,url,referer\n1,5,\"/a,\n2,5,/b,\n3,5,/c\",\n4,5,/d,e,\n5,5,/b,\n6,5,/c";
    let found = stats(table, "");
    assert_eq!(counts(&found), [3, 0, 2, 15, 10]);
    assert_eq!(found["dropped"], json!({"malformed": 3}));
}

#[test]
fn missing_columns_and_unknown_units_get_a_notice() {
    let text = notices(&stats("key\na\nb\n", ""));
    assert!(text.contains("no times") && text.contains("1 byte"));
    let table = "time,key,size,duration\n1,a,5,250\n";
    let text = notices(&stats(table, ""));
    assert!(text.contains("taken as seconds") && text.contains("--retrieval-unit"));
    assert_eq!(requests(table, "--retrieval-unit ms"), ["1,a,5,0.25"]);
}

#[test]
fn media_only_uses_the_content_type_and_then_the_extension() {
    let table = "url,size,content_type\n/a,1,video/mp4\n/b.gif,2,text/html\n/c.mp3,4,\n/d.zip,8,\n";
    let found = stats(table, "--media-only");
    assert_eq!(
        (&found["bytes"], &found["dropped"]),
        (&json!(5), &json!({"type": 2}))
    );
}
