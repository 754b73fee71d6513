"""RMark's tables and run files. All are invented."""

import pytest

from whaledesk._errors import WhaledeskError
from whaledesk.analysis.selection.mark_files import MarkOptions, sessions_in_inp
from whaledesk.analysis.selection.sources import Request, load_study
from whaledesk.exchange.formats.inp import parse_inp
from whaledesk.exchange.formats.rmark_table import is_rmark_table, read_rmark_table

RUN = """ proc title ; proc chmatrix occasions= 3 groups= 2 etype= Live icovar = 1 ICMeans NoHist hist= 3 ;
 time interval 1 2 ; icovariates length ;
glabel(1)=sexFemale;
glabel(2)=sexMale;
110 2 0 11.5;
101 0 3 12;
011 1 1 13;
proc estimate link=Logit NOLOOP varest=2ndPart ;
model={ Phi(~1)p(~1) };
group=1 Phi rows=2 cols=2 Triang ;
1 1 ;
1 ;
proc stop;
"""


def test_a_run_file_gives_its_groups_covariates_and_intervals():
    found = parse_inp("mark001.inp", RUN)
    assert (found.histories, found.counts.tolist()) == (["110", "101", "011", "011"], [2, 3, 1, 1])
    assert (found.factors, found.intervals) == ({"sex": ["Female", "Male", "Female", "Male"]}, "1,2")
    assert found.covariates["length"].tolist() == [11.5, 12, 13, 13]


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [("101 0", "1x1 0", "line 6"), ("Live", "Known", "type Known"), ("occasions= 3", "occasions= 4", "declares 4")],
)
def test_a_run_files_faults_are_named(old, new, message):
    with pytest.raises(WhaledeskError, match=message):
        parse_inp("mark001.inp", RUN.replace(old, new))


@pytest.mark.parametrize(
    "text",
    [
        '"","ch","sex","freq"\n"1","110","F",2\n"2","011","M",1',
        '"ch" "sex" "freq"\n"4" "110" "F" 2\n"9" "011" "M" 1',
        "id\tch\tsex\tfreq\nA\t110\tF\t2\nB\t011\tM\t1",
        "ch;sex;freq\n110;F;2\n11;M;1",
    ],
)
def test_a_table_however_r_or_a_spreadsheet_wrote_it(write, text):
    found = read_rmark_table(write(text))
    assert (found.histories, found.counts.tolist(), found.factors) == (["110", "011"], [2, 1], {"sex": ["F", "M"]})
    assert (found.covariates, len(found.warnings)) == ({}, int(";" in text))


def test_of_several_factors_the_user_names_one(write):
    path = write("ch,sex,site,length\n110,F,N,11.5\n011,M,S,12")
    assert (read_rmark_table(path).factors, list(read_rmark_table(path).covariates)) == ({}, ["length"])
    assert "--groups sex" in read_rmark_table(path).warnings[0]
    assert read_rmark_table(path, ["site"]).factors == {"site": ["N", "S"]}


@pytest.mark.parametrize(
    ("rows", "message"),
    [("0110\n011", "row 3: this history has 3"), ("0110\n1.1E+17", "rounded"), ("0110\n0A10", "multistate")],
)
def test_a_tables_faults_are_named(write, rows, message):
    with pytest.raises(WhaledeskError, match=message):
        read_rmark_table(write(f"ch\n{rows}"))


def test_sightings_with_a_column_ch_are_not_histories(write):
    assert is_rmark_table(write("ch\n0110\n1100"))
    assert not is_rmark_table(write("id,date,ch\nA1,2015-03-24,0110"))


@pytest.mark.parametrize(("name", "text"), [("mark001.inp", RUN), ("a.csv", "ch,sex\n110,Female\n101,Male\n011,Male")])
def test_an_analysis_takes_the_files_own_groups_and_intervals(write, name, text):
    histories = load_study(Request(write(text, name))).histories
    assert (list(histories.groups), list(histories.intervals)) == (["sex"], [1, 2] if name == "mark001.inp" else [1, 1])


def test_a_run_of_the_robust_design_gives_its_sessions(write):
    path = write(RUN.replace("interval 1 2", "interval 0 2"), "mark001.inp")
    assert sessions_in_inp(path, MarkOptions(), "") == ([1, 1, 2], [0, 2])
    assert "only the robust design" in load_study(Request(path)).provenance.warnings[-1]


def test_a_table_cannot_be_imported_but_its_cure_works(cli, catalogue, write):
    path = write("ch\n" + "1100\n1010\n0111\n1101\n" * 5)
    assert "give it to fit" in cli.refusal("import", catalogue.folder, path)
    assert cli.json("fit", "cjs", path, "--bootstrap", "0")["converged"]
