"""Sphinx extension: `{borrow} PAGE` shows the output of the cell that is tagged `front` in that notebook."""

from typing import Any

from docutils import nodes
from sphinx.application import Sphinx
from sphinx.transforms.post_transforms import SphinxPostTransform
from sphinx.util import docname_join, logging
from sphinx.util.docutils import SphinxDirective

logger = logging.getLogger(__name__)


class Placeholder(nodes.General, nodes.Element):
    """Holds the output's place until its notebook has been read."""


class Borrow(SphinxDirective):
    required_arguments = 1

    def run(self) -> list[nodes.Node]:
        return [Placeholder(page=docname_join(self.env.docname, self.arguments[0].removesuffix(".ipynb")))]


class FillIn(SphinxPostTransform):
    """Runs before each output's face is chosen, for the site or for paper."""

    default_priority = 2

    def run(self, **kwargs: Any) -> None:
        for place in list(self.document.findall(Placeholder)):
            page = place["page"]
            found = self.env.get_doctree(page).findall(nodes.container) if page in self.env.found_docs else []
            outputs = [
                node.deepcopy()
                for node in found
                if node.get("nb_element") == "cell_code_output" and "tag_front" in node.parent["classes"]
            ]
            if not outputs:
                logger.warning(f"{page} has no cell tagged `front` with an output to borrow.", location=place)
            place.replace_self(nodes.container("", *outputs, classes=["cell", "borrowed"]))


def setup(app: Sphinx) -> dict[str, bool]:
    app.add_directive("borrow", Borrow)
    app.add_post_transform(FillIn)
    return {"parallel_read_safe": True}
