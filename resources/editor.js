// Form helpers for the Glucast nodes. Every node's page loads this file, and the first one to do so defines them.
window.Glucast ??= (() => {
  const MGDL_PER_MMOL = 18.01559;
  const DECIMAL = /^-?(\d+\.?\d*|\.\d+)$/;

  const stylesheet = new URL('editor.css', document.currentScript.src).href;
  $('<link>', { rel: 'stylesheet', href: stylesheet }).appendTo(document.head);

  const textOf = (value) => String(value ?? '').trim();

  function inUnit(glucoseMgdl, unit) {
    return unit === 'mmol/L' ? (glucoseMgdl / MGDL_PER_MMOL).toFixed(1) : String(Math.round(glucoseMgdl));
  }

  /** An empty field passes, as the runtime then uses its default; `required: true` forbids that. */
  function validator(accepts, problem) {
    // The editor shows a returned message only if the function takes its second argument.
    return (value, options) => textOf(value) === '' || accepts(textOf(value)) || (options ? problem : false);
  }

  function inRange(lowest, highest, problem) {
    return validator((text) => DECIMAL.test(text) && Number(text) >= lowest && Number(text) <= highest, problem);
  }

  function number(lowest, highest) {
    return inRange(lowest, highest, `Must be a number from ${lowest} to ${highest}`);
  }

  /** A validator for a setting that is saved in mg/dL. */
  function glucose(lowestMgdl, highestMgdl) {
    // Typed values are rounded to whole mg/dL, hence the halves.
    const lowestMmol = (Math.ceil(((lowestMgdl - 0.5) / MGDL_PER_MMOL) * 10) / 10).toFixed(1);
    const highestMmol = (Math.floor(((highestMgdl + 0.5) / MGDL_PER_MMOL) * 10) / 10).toFixed(1);
    const problem = `Must be from ${lowestMgdl} to ${highestMgdl} mg/dL (${lowestMmol} to ${highestMmol} mmol/L)`;
    return inRange(lowestMgdl, highestMgdl, problem);
  }

  function matches(pattern, problem) {
    return validator((text) => pattern.test(text), problem);
  }

  const clock = () => matches(/^([01]?\d|2[0-3]):[0-5]\d$/, 'Must be a time of day such as 22:30');

  /** Calls `show` with the person's unit: the one chosen in their form or else, once deployed, their profile's. */
  function withUnitOf(personId, show) {
    const person = RED.nodes.node(personId);
    show(person?.unit || 'mg/dL');
    if (person && !person.unit) $.getJSON(`glucast/people/${encodeURIComponent(personId)}`, ({ unit }) => show(unit));
  }

  /**
   * Puts a field in the person's unit in place of each `input.glucast-glucose`. The hidden original keeps its mg/dL
   * until something is typed, so opening and saving a form never moves a threshold. Returns a setter of the unit.
   */
  function glucoseFieldsIn(form) {
    let unit = 'mg/dL';
    const shownOf = (text) => (DECIMAL.test(textOf(text)) ? inUnit(Number(text), unit) : text);
    const refreshers = $.map(form.find('input.glucast-glucose'), (element) => {
      const saved = $(element).hide();
      const shown = $('<input>', { type: 'text', id: `${element.id}-shown`, inputmode: 'decimal' });
      const unitLabel = $('<span>', { class: 'glucast-unit' });
      saved.after(shown.addClass('glucast-number'), unitLabel);
      form.find(`label[for="${element.id}"]`).attr('for', shown.attr('id'));
      shown.on('input', () => {
        const text = textOf(shown.val()).replace(',', '.');
        const converts = unit === 'mmol/L' && DECIMAL.test(text);
        saved.val(converts ? Math.round(Number(text) * MGDL_PER_MMOL) : text).trigger('change');
      });
      return () => {
        shown.val(shownOf(saved.val())).attr('placeholder', shownOf(saved.attr('placeholder') ?? ''));
        unitLabel.text(unit);
      };
    });
    return (newUnit) => {
      unit = newUnit;
      refreshers.forEach((refresh) => refresh());
    };
  }

  /** For `oneditprepare` of a node that has a `person`: glucose fields follow the unit of whoever is chosen. */
  function glucoseFields() {
    const setUnit = glucoseFieldsIn($('#dialog-form'));
    const person = $('#node-input-person');
    const follow = () => {
      const chosen = person.val();
      withUnitOf(chosen, (unit) => person.val() === chosen && setUnit(unit));
    };
    person.on('change', follow);
    follow();
  }

  /** Fills a `select` from the model registry. The empty value stands for the default model. */
  function modelMenu(selector, saved) {
    const menu = $(selector);
    const description = $('<div>', { class: 'glucast-hint' }).insertAfter(menu);
    const fill = (defaultText, names) => {
      const chosen = menu.val() ?? saved ?? '';
      const options = [...new Set([...names, chosen])].filter(Boolean).map((name) => new Option(name, name));
      menu.empty().append(new Option(defaultText, ''), options).val(chosen);
    };
    fill('Default', []);
    $.getJSON('glucast/models', ({ defaultModel, descriptions }) => {
      fill(`Default (${defaultModel})`, Object.keys(descriptions));
      menu.on('change', () => description.text(descriptions[menu.val() || defaultModel] ?? '')).trigger('change');
    });
  }

  /** Makes a button POST `body()` as JSON to an admin route, and shows the `{ ok, message }` that comes back. */
  function testButton(selector, url, body) {
    const button = $(selector);
    const result = $('<div>', { class: 'glucast-hint glucast-result', role: 'status' }).insertAfter(button);
    const show = (state, message) => result.attr('data-state', state).text(message);
    button.on('click', (event) => {
      event.preventDefault();
      button.prop('disabled', true);
      show('waiting', 'Connecting…');
      $.ajax({ url, method: 'POST', contentType: 'application/json', data: JSON.stringify(body()), timeout: 60_000 })
        .done(({ ok, message }) => show(ok ? 'ok' : 'failed', message))
        .fail(({ status, responseJSON }) => {
          const forbidden = status === 401 || status === 403;
          const cause = forbidden ? 'Testing needs permission to edit flows.' : 'Node-RED did not answer.';
          show('failed', responseJSON?.message ?? cause);
        })
        .always(() => button.prop('disabled', false));
    });
  }

  /** A `label` function: the node's name, or else what it does and for whom. */
  function label(what) {
    return function () {
      const person = RED.nodes.node(this.person);
      return this.name || (person?.name ? `${what}: ${person.name}` : what);
    };
  }

  return {
    MGDL_PER_MMOL,
    colors: { source: '#a7d8e4', step: '#8fd3c1', decision: '#f5c38e', sink: '#c5c2ec' },
    validator,
    number,
    glucose,
    matches,
    clock,
    label,
    glucoseFields,
    glucoseFieldsIn,
    withUnitOf,
    modelMenu,
    testButton,
  };
})();
