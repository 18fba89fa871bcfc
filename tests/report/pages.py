"""Reads a page as a person would."""


def number(value, decimals=1):
    return f"{value:z,.{decimals}f}".replace("-", "\N{MINUS SIGN}")


def settled(page):
    page.wait_for_selector("body:not([data-busy])")
    return page


def open_plot(page, name):
    page.locator("#ranking").get_by_role("button", name=name, exact=True).click()
    return settled(page)


def tiles(page, selector):
    pairs = "tiles => tiles.map((tile) => [tile.children[0].textContent, tile.children[1].textContent])"
    return dict(page.eval_on_selector_all(selector, pairs))


def rows(within):
    """The cells of each row of the tables in a part of the page, by the first."""
    texts = "rows => rows.map((row) => [...row.cells].map((cell) => cell.textContent))"
    cells = within.locator("tbody tr").evaluate_all(texts)
    return {first.strip(): rest for first, *rest in cells}


def chart(within, title):
    """The traces and the layout of a chart."""
    drawn = within.locator("figure", has_text=title).locator(".js-plotly-plot")
    return drawn.evaluate("chart => [chart.data, chart.layout]")
