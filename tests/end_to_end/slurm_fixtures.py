"""What the two files of SLURM tests share. Each starts a cluster of its own."""

import os

import pytest

import slurm_cluster
from conftest import MPI_SETTINGS

# Stands where a site's `module` does. Loading the module "signal" takes until SLURM's warning comes.
MODULE = '() { echo "module $*"; [[ $2 != signal || $SLURM_RESTART_COUNT ]] || kill -USR1 $$; }'

SETTINGS = {**MPI_SETTINGS, "OMPI_MCA_btl": "self,vader,tcp", "UCX_TLS": "self,sm", "BASH_FUNC_module%%": MODULE}


@pytest.fixture(scope="module")
def cluster():
    try:
        with slurm_cluster.started(SETTINGS) as running:
            yield running
    except slurm_cluster.Unavailable as reason:
        (pytest.fail if os.environ.get("CI") == "true" else pytest.skip)(str(reason))


@pytest.fixture(scope="module")
def submit(cluster, tdtfit):
    def call(*words, sbatch=(), **options):
        return cluster.run(tdtfit.path, "submit", *words, "--", "--parsable", *sbatch, **options)

    return call
