import { tablesOf } from './common/data.js';
import { otherPage } from './common/frame.js';
import { drawFigures } from './common/figure.js';
import { fitPage } from './fit/fit.js';
import { checkPage } from './studies/check.js';
import { comparePage } from './studies/compare.js';
import { learnPage } from './studies/learn.js';
import { moranPage } from './studies/moran.js';
import { studyPage } from './studies/study.js';

const pages = {
  fit: fitPage,
  check: checkPage,
  compare: comparePage,
  study: studyPage,
  learn: learnPage,
  moran: moranPage,
};

const result = JSON.parse(document.getElementById('data').textContent);
result.tables = tablesOf(result.tables);
try {
  result.outline = JSON.parse(document.getElementById('outline').textContent || 'null');
} catch {
  result.leftOut.push('The stored outline of the areas is damaged, so there are no maps. Fit again to mend it.');
}
document.querySelector('main').append(...(pages[result.kind] ?? otherPage)(result));
document.title = `${document.querySelector('h1').textContent} · Lapwing`;
drawFigures();
