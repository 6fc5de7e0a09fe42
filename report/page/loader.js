/** The embedded libraries, by package name. */
export const libraries = {};

/** Receives each library as an AMD module. bundle.cmake sets `define.next` to its name first. */
function define(needs, factory) {
  const exported = (libraries[define.next] = {});
  factory(...needs.map((name) => (name === 'exports' ? exported : libraries[name])));
}
define.amd = true;
