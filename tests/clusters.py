"""Dask clusters on this machine, started with the `launch` fixture."""

import socket


def free_address():
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return f"tcp://127.0.0.1:{probe.getsockname()[1]}"


def start_cluster(launch, workers):
    from distributed import Client

    address, quiet = free_address(), ("--no-dashboard", "--dashboard-address", "127.0.0.1:0")
    scheduler = launch("distributed.cli.dask_scheduler", "--host", address, *quiet)
    options = address, "--host", "127.0.0.1", "--nthreads", 1, "--no-nanny", *quiet
    started = [launch("distributed.cli.dask_worker", *options) for _ in range(workers)]
    with Client(address, timeout=60) as client:
        client.wait_for_workers(workers, timeout=60)
    return address, scheduler, started
