from portal.as2 import owed_mdns
from portal.core.jobs import enqueue, periodic


@periodic(seconds=10)
def sweep_mdns() -> None:
    for pair_id in owed_mdns.pairs_due():
        enqueue(owed_mdns.send_owed, pair_id)


@periodic(seconds=600)
def reseal_keys() -> None:
    from portal.as2 import keys

    keys.reseal_all()
