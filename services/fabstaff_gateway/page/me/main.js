// The operator's page.

import "./calendar.js";
import { showForms } from "./forms.js";
import { showLog } from "./log.js";
import { me, onChange } from "./overview.js";
import { showSections } from "./sections.js";

onChange(() => {
  showSections();
  if (me) showForms();
  showLog();
});
