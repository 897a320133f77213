import pytest


@pytest.mark.slow
def test_notebook_07_saves_the_files_of_notebook_10_without_showing_them(viscnb_command, tmp_path):
    assert viscnb_command("run", "07", "--out", tmp_path).returncode == 0
    assert (tmp_path / "07_blends_and_pipelines/figures/network.png").exists()
    assert (tmp_path / "07_blends_and_pipelines/tables/rules.csv").exists()
    assert "Kendall" not in (tmp_path / "index.html").read_text(encoding="utf-8")
