const docs = document.getElementById("docs");
SwaggerUIBundle({
  domNode: docs,
  url: docs.dataset.schema,
  deepLinking: true,
  // Of a longer list it draws only what is in view, and the browser's search would miss the rest.
  docExpansion: "none",
  defaultModelsExpandDepth: 0,
  // Its default is a badge from a public server.
  validatorUrl: null,
});
