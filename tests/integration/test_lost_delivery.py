import json

from tests.integration.system import eventually


def test_a_lost_delivery_is_made_up_for_while_another_stream_keeps_flowing(system):
    system.start_paper()
    mix = {"specversion": "1.0", "id": "lost", "source": "test", "type": "fabstaff.mix.changed"}
    with system.redis.pipeline() as at_once:
        at_once.xadd(system.key("mix"), {"__data__": json.dumps(mix | {"data": []})})
        at_once.xreadgroup("estimator", "estimator", {system.key("mix"): ">"})
        at_once.execute()

    def answered_amid_moves():
        system.send("moves.completed", {"moves": []})
        return "lost" in system.events("forecasts")[-1]["causes"]

    eventually(answered_amid_moves)
