document.body.classList.add("scripted");

for (const notice of document.querySelectorAll("[data-fresh-until]")) {
  notice.hidden = new Date() <= new Date(`${notice.dataset.freshUntil}T23:59`);
}

function asPng(image) {
  const canvas = document.createElement("canvas");
  canvas.width = 2000;
  canvas.height = Math.round((2000 * image.naturalHeight) / image.naturalWidth);
  canvas.getContext("2d").drawImage(image, 0, 0, canvas.width, canvas.height);
  return canvas.toDataURL("image/png");
}

for (const button of document.querySelectorAll(".save button")) {
  button.addEventListener("click", () => {
    const image = button.closest("figure").querySelector("img");
    const kind = button.textContent.toLowerCase();
    const link = document.createElement("a");
    link.download = `${button.parentElement.dataset.name}.${kind}`;
    link.href = kind === "png" ? asPng(image) : image.src;
    link.click();
  });
}
