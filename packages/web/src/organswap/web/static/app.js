// Conveniences. Every page works without them.
"use strict";

// The token has done its work, and should not be bookmarked or shown on a shared screen.
const address = new URL(location.href);
if (address.searchParams.has("token")) {
  address.searchParams.delete("token");
  history.replaceState(null, "", address);
}

document.querySelector("#errors")?.focus();

for (const button of document.querySelectorAll("[data-print], [data-copy]")) {
  button.hidden = false;
  button.addEventListener("click", async () => {
    if ("print" in button.dataset) {
      window.print();
      return;
    }
    await navigator.clipboard.writeText(button.parentElement.querySelector("code").textContent);
    button.textContent = "Copied";
    setTimeout(() => (button.textContent = "Copy"), 2000);
  });
}

// Say that an upload is too large before it is sent, while the rest of the form is still there.
for (const input of document.querySelectorAll("input[data-most-bytes]")) {
  input.addEventListener("change", () => {
    const most = Number(input.dataset.mostBytes);
    const size = [...input.files].reduce((sum, file) => sum + file.size, 0);
    input.setCustomValidity(size > most ? `One form can send ${most / 2 ** 20} MiB.` : "");
    input.reportValidity();
  });
}
for (const form of document.querySelectorAll("form[enctype]")) {
  form.addEventListener("submit", (event) => {
    const tooLarge = [...form.elements].find((input) => input.validity?.customError);
    if (tooLarge) {
      event.preventDefault();
      tooLarge.reportValidity();
    }
  });
}

document.querySelector("[data-submit-keys]")?.addEventListener("keydown", (event) => {
  if (event.key === "Enter" && (event.ctrlKey || event.metaKey)) {
    event.target.form.requestSubmit();
  }
});

// A part of the page that takes longer to work out is asked for until it is there.
async function load(part) {
  const answer = await fetch(part.dataset.load);
  if (answer.ok) {
    const text = await answer.text();
    if (text !== part.lastText) {
      part.innerHTML = part.lastText = text;
    }
  }
  if (answer.status === 202) {
    setTimeout(load, 500, part);
  }
}
document.querySelectorAll("[data-load]").forEach(load);

// Follow running work. When it ends, its result takes this page's place in the history.
const state = document.querySelector("[data-follow]");
async function follow() {
  try {
    const answer = await fetch(state.dataset.follow);
    if (answer.status !== 200) {
      location.replace(location.pathname);
      return;
    }
    state.innerHTML = await answer.text();
  } catch {
    state.textContent = "organswap does not answer. Was it stopped in its terminal?";
  }
  setTimeout(follow, 600);
}
if (state) {
  setTimeout(follow, 300);
}
