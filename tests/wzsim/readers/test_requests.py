"""Requests for permits, from tables and feeds."""

import json
from datetime import datetime

import pytest

from wzsim.readers.requests import Request, read_requests
from wzsim.support.errors import InputError

HEADER = "id,road,direction,from,to,start,end,lanes_closed,notes"
NIGHT = "2027-06-08 21:00,2027-06-09 05:00"
SPAN = (datetime(2027, 6, 8, 21), datetime(2027, 6, 9, 5))


def read(tmp_path, *lines, **options):
    path = tmp_path / "requests.csv"
    path.write_text("\n".join(lines))
    return read_requests(path, **options)


def event(**changes):
    properties = {
        "core_details": {"event_type": "work-zone", "road_names": ["I-94"], "direction": "westbound"},
        "start_date": "2027-06-09T02:00:00Z",
        "end_date": "2027-06-09T10:00:00Z",
        "beginning_milepost": 13,
        "ending_milepost": 12,
        "vehicle_impact": "some-lanes-closed",
        "lanes": [{"type": "general", "status": "open"}, {"type": "general", "status": "closed"}],
    }
    return {"id": "e", "properties": properties | changes}


def test_a_row_gives_its_place_times_and_lanes(tmp_path):
    (request,) = read(tmp_path, HEADER, f"P-1,I-94,WB,13,12,{NIGHT},2,")
    assert request == Request(
        "P-1", "I-94", frozenset({"westbound"}), (12, 13), (SPAN,), 2, mileposts_fall=True
    )


@pytest.mark.parametrize(("cell", "lanes"), [("0", 0), ("Shoulder", 0), ("all", None), ("Right lane", 1)])
def test_lanes_may_be_given_in_words(tmp_path, cell, lanes):
    (request,) = read(tmp_path, HEADER, f"P-1,I-94,,12,13,{NIGHT},{cell},")
    assert (request.lanes_closed, request.headings, request.fault) == (lanes, frozenset(), None)


def test_a_nightly_row_is_a_closure_each_night(tmp_path):
    (request,) = read(tmp_path, HEADER, "P-1,I-94,EB,12,13,2027-06-08 21:00,2027-06-11 05:00,1,nightly")
    assert [(start.day, end.day, end.hour) for start, end in request.spans] == [
        (8, 9, 5),
        (9, 10, 5),
        (10, 11, 5),
    ]


@pytest.mark.parametrize(
    ("row", "fault"),
    [
        (f"EB,x,13,{NIGHT},1,", "no number"),
        (f"up,12,13,{NIGHT},1,", "no direction"),
        (f"EB,12,13,{NIGHT},1.5,", "no number of lanes"),
        (f"EB,12,13,{NIGHT},1,Cancelled", "cancelled"),
        ("EB,12,13,2027-06-08 21:00,2027-06-08 05:00,1,", "end after it starts"),
        ("EB,12,13,2027-06-08 21:00,2027-06-11 05:00,1,", "continuous or nightly"),
    ],
)
def test_a_bad_row_does_not_stop_the_rest(tmp_path, row, fault):
    bad, good = read(tmp_path, HEADER, f"A,I-94,{row}", f"B,I-94,EB,12,13,{NIGHT},1,")
    assert fault in bad.fault
    assert (bad.id, good.fault, good.spans) == ("A", None, (SPAN,))


@pytest.mark.parametrize(
    ("headings", "cells"),
    [
        ("Start Date,Start Time,End Date,End Time", "6/8/2027,9:00 PM,6/9/2027,5:00 AM"),
        ("Date,Start Time,End Time", "6/8/2027,9:00 PM,5:00 AM"),
    ],
)
def test_an_agencys_headings_are_known(tmp_path, headings, cells):
    header = f"Permit No,Route,Dir,Begin MP,End MP,{headings},Lanes Closed"
    (request,) = read(tmp_path, header, f"7,I-94,E,12,13,{cells},1")
    assert request == Request("7", "I-94", frozenset({"eastbound"}), (12, 13), (SPAN,), 1)


def test_a_feed_is_put_on_the_roads_clock(tmp_path):
    events = [event(), event(lanes=[{"type": "shoulder", "status": "closed"}]), event(end_date="soon"), 3]
    lane, shoulder, *bad = read(tmp_path, json.dumps({"features": events}), timezone="America/Chicago")
    assert (lane.spans, lane.mileposts, lane.lanes_closed, shoulder.lanes_closed) == ((SPAN,), (12, 13), 1, 0)
    assert "'soon'" in bad[0].fault
    assert "not laid out" in bad[1].fault


def test_a_feed_in_utc_asks_for_the_time_zone(tmp_path):
    with pytest.raises(InputError, match="timezone"):
        read(tmp_path, json.dumps({"features": [event()]}))
