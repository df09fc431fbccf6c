// A table that is cut off at the edge of a column would look complete, so it is marked.
function markWideTables() {
  const watcher = new ResizeObserver(() =>
    boxes.forEach((box) => box.classList.toggle("scrolls", box.scrollWidth > box.clientWidth + 1)),
  );
  const boxes = document.querySelectorAll(".babylon-result, .pst-scrollable-table-container");
  boxes.forEach((box) => watcher.observe(box.querySelector("table")));
  watcher.observe(document.body);
}

// Sphinx cuts a search's snippets from the whole page. Give it the article's prose alone.
function quoteOnlyProse() {
  const pageToText = Search.htmlToText;
  Search.htmlToText = (html, anchor) => {
    const article = new DOMParser().parseFromString(html, "text/html").querySelector("article");
    article.querySelectorAll(".cell, .explorer, .download, summary").forEach((node) => node.remove());
    article.querySelectorAll(".math").forEach((node) => node.replaceWith("…"));
    return pageToText(`<div role="main">${article.innerHTML}</div>`, anchor);
  };
}

document.addEventListener("DOMContentLoaded", () => {
  markWideTables();
  if (typeof Search != "undefined") quoteOnlyProse();
});
