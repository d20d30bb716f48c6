"""`--interactive`, and the scripts that a report holds only with it."""

from tests.tables import long


def test_only_an_interactive_report_holds_scripts(run, tmp_path):
    long([[30, 9], [8, 25], [12, 14]]).write_csv(tmp_path / "t.csv")
    fit = ("fit", "t.csv", "--row", "row", "--col", "col", "--count", "n")
    refused = run(*fit, "--interactive")
    assert (refused.status, "add --report" in refused.err) == (1, True)
    for flags, n_scripts in (([], 0), (["--interactive"], 3)):
        assert run(*fit, "--report", "page.html", *flags).status == 0
        assert (tmp_path / "page.html").read_text("utf-8").count("<script") == n_scripts
