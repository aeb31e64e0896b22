import json
import os
from contextlib import ExitStack

import pytest

from tests.installation import Installation, made_once, scratch_database
from tests.server.cluster import Cable, Cluster, run_script, server_named

BROKERS = {"redis": "CI_REDIS_URL", "rabbitmq": "CI_RABBITMQ_URL"}


@pytest.fixture(scope="session")
def seeded(tmp_path_factory):
    """Gives a backup of a lab on SQLite, and its drafts."""

    def backup_with(drafts, people):
        def make(source):
            works = run_script(source, "seed", drafts, people)
            source.home.with_name("works.json").write_text(json.dumps(works))
            assert source.run("backup", "lab.zip").returncode == 0

        folder = made_once(tmp_path_factory, f"seed {drafts} {people}", make).home.parent
        return folder / "lab.zip", json.loads((folder / "works.json").read_text())

    return backup_with


@pytest.fixture
def cluster_of(seeded, tmp_path):
    """Gives a lab that is not started yet: "single", or on PostgreSQL with that broker."""
    if os.name != "posix":
        pytest.skip("these tests kill groups of processes, which this system cannot")
    with ExitStack() as stack:

        def make(mode, drafts=4, people=1):
            database = broker = ""
            if mode != "single":
                broker = server_named(BROKERS[mode])
                database = stack.enter_context(scratch_database(server_named("CI_DATABASE_URL")))
            cluster = Cluster(Installation(tmp_path / "home", database_url=database), broker)
            stack.callback(cluster.close)

            def cable_to(variable):
                cable = Cable(cluster.installation.environment[variable])
                stack.callback(cable.pull_out)
                cluster.installation.environment[variable] = cable.url
                return cable

            backup, cluster.works = seeded(drafts, people)
            cluster.cable_to = cable_to
            cluster.installation.move_in(backup)
            return cluster

        yield make
