"""The checker's own command. Exit code 0 means verified, 1 rejected, and 2 no verdict."""

import argparse
import json
import os
import sys

from . import Rejected, Unreadable, limits, load, verify
from .report import finding_json, finding_lines


def main() -> int:
    parser = argparse.ArgumentParser(description="Verify an exactfl certificate in exact arithmetic.")
    parser.add_argument("certificate")
    parser.add_argument("--json", action="store_true", help="print one JSON object")
    parser.add_argument("--jobs", metavar="N", type=int, default=1, help="use N processes")
    parser.add_argument("--raise-limits", metavar="N", help="multiply every limit on size by N")
    arguments = parser.parse_args()
    if arguments.raise_limits:
        os.environ[limits.FACTOR_VARIABLE] = arguments.raise_limits
    try:
        finding = verify(load(arguments.certificate), jobs=arguments.jobs)
    except Unreadable as error:
        print(f"error: {error}", file=sys.stderr)
        return 2
    except Rejected as error:
        rejection = {"status": "rejected", "reason": str(error)}
        print(json.dumps(rejection) if arguments.json else f"rejected: {error}")
        return 1
    print(json.dumps(finding_json(finding)) if arguments.json else "\n".join(finding_lines(finding)))
    return 0


if __name__ == "__main__":
    sys.exit(main())
