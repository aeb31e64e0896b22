from django.apps import AppConfig


class NonconformitiesConfig(AppConfig):
    name = "labqms.nonconformities"

    def ready(self) -> None:
        from labqms.bench.worksheet import overrulers
        from labqms.electrodes.tables import doubters
        from labqms.nonconformities import consequences, doubts, holds
        from labqms.signing.workflow import evaluated, objectors
        from labqms.standards.services import logging_by_hand, prepared
        from labqms.verifications.standing import reckoned

        reckoned.connect(consequences.follow_up_a_verification)
        evaluated.connect(consequences.follow_up_a_new_record)
        logging_by_hand.connect(holds.guard_the_log)
        prepared.connect(consequences.follow_up_a_preparation)
        doubters.append(doubts.doubted_among)
        objectors.append(doubts.objections_to)
        overrulers.append(doubts.quarantines_overruled_for)
