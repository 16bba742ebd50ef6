"""`trainorder examples`."""

from pathlib import Path

import pytest

from trainorder.bench.device import files_in
from trainorder.cli.options import plan_folder
from trainorder.data import DEMO_WEEK, SCENARIOS
from trainorder.sim.scenario.loading import load_scenario


def test_every_scenario_is_copied_with_the_files_that_it_names(cli, tmp_path):
    status, out = cli("examples 'new/my examples'")
    copies = tmp_path / "new/my examples/scenarios"
    assert status == 0 and "cd 'new/my examples'" in out
    assert files_in(SCENARIOS).items() <= files_in(copies).items()
    assert all(load_scenario(path).lines for path in copies.rglob("*.scenario"))


def test_the_commands_that_it_suggests_work_and_the_plan_follows_the_copied_network(cli):
    suggested = [line.partition("  trainorder ")[2] for line in cli("examples .")[1].splitlines()]
    ending = [line for line in suggested if line and not line.startswith("console")]
    assert [cli(line)[0] for line in ending] == [0, 0, 0]
    Path("network.toml").write_text("format = 1\n")
    status, out = cli("plan plan -o again")
    assert status == 2 and "network.toml" in out


def test_the_folder_is_entered_by_a_command_that_works(cli):
    assert "  cd ./-x\n" in cli("examples -- -x")[1] and "  cd " not in cli("examples .")[1]


def test_examples_in_a_folder_called_demo_do_not_hide_the_demo_week(cli):
    cli("examples demo")
    assert plan_folder("demo") == DEMO_WEEK
    Path("demo/plan.toml").touch()
    assert plan_folder("demo") == Path("demo")


def test_the_copied_network_is_said_to_be_fictional_under_any_name(cli):
    cli("examples .")
    assert "Wandoo Plains line (fictional): no problems" in cli("network check network.toml")[1]
    renamed = Path("network.toml").read_text().replace("Wandoo Plains line (fictional)", "Mine")
    Path("network.toml").write_text(renamed)
    assert "Mine (fictional): no problems" in cli("network check network.toml")[1]
    Path("network.toml").write_text(renamed.replace("fictional = true", ""))
    assert "Mine: no problems" in cli("network check network.toml")[1]


def test_a_changed_example_is_kept_unless_it_is_forced(cli, tmp_path):
    cli("examples .")
    whole = files_in(tmp_path)
    Path("mine.txt").write_text("mine")
    Path("network.toml").unlink()
    assert cli("examples .")[0] == 0 and files_in(tmp_path) == whole | {"mine.txt": b"mine"}
    Path("network.toml").unlink()
    Path("plan/requests.csv").unlink()
    Path("plan/requests.csv").symlink_to("../mine.txt")
    status, out = cli("examples .")
    assert status == 2 and "plan/requests.csv: differs" in out and not Path("network.toml").exists()
    assert cli("examples . --force")[0] == 0 and files_in(tmp_path) == whole | {"mine.txt": b"mine"}


@pytest.mark.parametrize(
    ("folder", "said"),
    [
        ("plan", "plan: is not a folder"),
        ("plan/below", "plan: is not a folder"),
        (".", "plan: is not a folder"),
        ("odd", "network.toml: is a folder"),
        ("x" * 300, "cannot be written"),
    ],
    ids=lambda text: text[:20],
)
def test_a_place_that_cannot_take_them_is_refused_before_anything_is_written(cli, tmp_path, folder, said):
    Path("plan").write_text("mine")
    Path("odd/network.toml").mkdir(parents=True)
    status, out = cli(f"examples {folder} --force")
    assert status == 2 and said in out and files_in(tmp_path) == {"plan": b"mine"}
