"""pytest's JUnit file, made to agree with the verdict."""

from xml.etree import ElementTree

from trainorder.bench.hil.results import Run, Verdict


def completed(draft: str, run: Run) -> str:
    """pytest lists only the tests that ran, so a run that stopped early would look like a pass. Give it an error."""
    root = ElementTree.fromstring(draft)
    (suite,) = root
    for unfinished in [case for case in suite.findall("testcase") if "name" not in case.attrib]:
        suite.remove(unfinished)
    if run.stopped_by or run.verdict is Verdict.INCOMPLETE:
        case = ElementTree.SubElement(
            suite, "testcase", classname="hil", name="the_run_is_complete", time="0"
        )
        cause = "".join(char if char.isprintable() else " " for char in run.stopped_by)
        ElementTree.SubElement(case, "error", message=f"{run.tally}. {cause}".strip())
        suite.set("errors", str(len(suite.findall("testcase/error"))))
    suite.set("tests", str(len(suite.findall("testcase"))))
    return ElementTree.tostring(root, encoding="unicode", xml_declaration=True) + "\n"
