"""python -m ci.soak --cases 100000 --seed 0 --jobs 2"""

import argparse
import os
import sys

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")


def main():
    from ci.rebuild import rebuild

    parser = argparse.ArgumentParser("python -m ci.soak", description="Compare MINTO with HiGHS and SCIP.")
    parser.add_argument("--cases", type=int, default=1000)
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--jobs", type=int, default=1)
    parser.add_argument("--first", type=int, default=0, help="the number of the first case, to repeat one")
    parser.add_argument("--shrink", type=int, default=5, metavar="N", help="how many failures to shrink to tests")
    parser.add_argument("--show", action="append", default=[], metavar="VERDICT", help="print these as failures are")
    arguments = parser.parse_args()
    rebuild()  # before minto is imported

    from ci.soak.campaign import Campaign

    campaign = Campaign(arguments.seed, arguments.first, arguments.cases, arguments.show, arguments.shrink)
    try:
        campaign.run(arguments.jobs)
    finally:
        print(campaign.summary())
    return int(campaign.verdicts["WRONG"] > 0)


if __name__ == "__main__":
    sys.exit(main())
