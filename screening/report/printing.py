"""A page as a PDF, by the browser that is installed."""

import os
import shutil
import subprocess
from pathlib import Path

from screening.errors import InputError, RunError

BROWSERS = (
    *("chromium", "chromium-browser", "google-chrome", "chrome", "microsoft-edge", "msedge"),
    "/Applications/Google Chrome.app/Contents/MacOS/Google Chrome",
    r"C:\Program Files (x86)\Microsoft\Edge\Application\msedge.exe",
)
OFFLINE = (
    *("--no-first-run", "--disable-background-networking", "--disable-component-update", "--disable-sync"),
    *("--disable-quic", "--host-resolver-rules=MAP * ~NOTFOUND"),
)
BY_HAND = "Export to .html instead, and print that from a browser."
MOST_SECONDS = 300


def find_browser() -> str | None:
    return next(filter(None, map(shutil.which, BROWSERS)), None)


def print_to_pdf(page: Path) -> Path:
    """Writes the PDF and the browser's profile beside the page."""
    browser = find_browser()
    if browser is None:
        raise InputError(f"A PDF needs Chromium, Chrome or Edge, and none was found. {BY_HAND}")
    pdf = page.with_suffix(".pdf")
    command = [browser, "--headless", "--disable-gpu", *OFFLINE, f"--user-data-dir={page.with_name('profile')}"]
    if hasattr(os, "geteuid") and os.geteuid() == 0:
        command.append("--no-sandbox")  # it does not start as root otherwise
    command += ["--no-pdf-header-footer", "--virtual-time-budget=60000", f"--print-to-pdf={pdf}", page.as_uri()]
    try:
        done = subprocess.run(command, capture_output=True, text=True, errors="replace", timeout=MOST_SECONDS)
    except subprocess.TimeoutExpired:
        raise RunError(f"{browser} wrote no PDF in {MOST_SECONDS} seconds. {BY_HAND}") from None
    if not pdf.is_file():
        cause = (done.stderr.strip().splitlines() or ["it gave no cause"])[-1]
        raise RunError(f"{browser} wrote no PDF: {cause}. {BY_HAND}")
    return pdf
