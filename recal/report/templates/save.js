document.body.classList.add("scripted");

for (const button of document.querySelectorAll(".save button")) {
  button.hidden = false;
  button.addEventListener("click", () => {
    const figure = button.closest("figure");
    const image = figure.querySelector("img");
    const canvas = document.createElement("canvas");
    canvas.width = 2000;
    canvas.height = Math.round((2000 * image.naturalHeight) / image.naturalWidth);
    canvas.getContext("2d").drawImage(image, 0, 0, canvas.width, canvas.height);
    const link = document.createElement("a");
    link.download = figure.querySelector("a").download.replace(/svg$/, "png");
    link.href = canvas.toDataURL("image/png");
    link.click();
  });
}
