// The whole script of a build that did not find Vega.
document.querySelector('main').textContent =
  'This build of Lapwing lacks Vega, which draws the figures. Install a Lapwing package, or install Vega ' +
  '(libjs-vega) and build again. Then `lapwing report` draws this folder.';
