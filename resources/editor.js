// Form helpers for the Glucast nodes. Every node's page loads this file, and the first one to do so defines them.
window.Glucast ??= (() => {
  const MGDL_PER_MMOL = 18.01559;
  const DECIMAL = /^-?(\d+\.?\d*|\.\d+)$/;

  const stylesheet = new URL('editor.css', document.currentScript.src).href;
  $('<link>', { rel: 'stylesheet', href: stylesheet }).appendTo(document.head);

  const textOf = (value) => String(value ?? '').trim();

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
    const lowestMmol = Math.ceil((Math.max(0, lowestMgdl - 0.5) / MGDL_PER_MMOL) * 10) / 10;
    const highestMmol = Math.floor(((highestMgdl + 0.5) / MGDL_PER_MMOL) * 10) / 10;
    const problem = `Must be from ${lowestMgdl} to ${highestMgdl} mg/dL (${lowestMmol} to ${highestMmol} mmol/L)`;
    return inRange(lowestMgdl, highestMgdl, problem);
  }

  function matches(pattern, problem) {
    return validator((text) => pattern.test(text), problem);
  }

  const clock = () => matches(/^([01]?\d|2[0-3]):[0-5]\d$/, 'Must be a time of day such as 22:30');

  const topicPrefix = () =>
    matches(/^[\w.-]+(\/[\w.-]+)*$/, 'May hold letters, digits, dots, dashes and inner slashes');

  /** Calls `show` with the person's unit: the one chosen in their form or else, once deployed, their profile's. */
  function withUnitOf(personId, show) {
    const person = RED.nodes.node(personId);
    show(person?.unit || 'mg/dL');
    if (person && !person.unit) $.getJSON(`glucast/people/${encodeURIComponent(personId)}`, ({ unit }) => show(unit));
  }

  /**
   * Puts a field in the person's unit in place of one in mg/dL, and returns a setter of the unit. The hidden original
   * changes only when something is typed, so opening and saving a form never moves a threshold.
   * `data-after` is text to follow the unit; `data-decimals` is how many to keep of the mg/dL.
   */
  function glucoseField(element) {
    const { after = '', decimals = 0 } = element.dataset;
    const saved = $(element);
    const shown = $('<input>', { type: 'text', id: `${element.id}-shown`, class: 'glucast-number' });
    const unitLabel = $('<span>', { class: 'glucast-unit' });
    let unit = 'mg/dL';
    const converted = (text, convert) => (unit === 'mmol/L' && DECIMAL.test(text) ? convert(Number(text)) : text);
    const toMmol = (mgdl) => (mgdl / MGDL_PER_MMOL).toFixed(Number(decimals) + 1);
    const toMgdl = (mmol) => (mmol * MGDL_PER_MMOL).toFixed(Number(decimals));

    saved.after(shown, ' ', unitLabel);
    saved.siblings(`label[for="${element.id}"]`).attr('for', shown.attr('id'));
    shown.on('input', () => saved.val(converted(textOf(shown.val()).replace(',', '.'), toMgdl)).trigger('change'));
    // The editor hangs the reason for a red border on the original.
    shown.on('mouseenter mouseleave', ({ type }) => saved.triggerHandler(type));
    return (newUnit) => {
      unit = newUnit;
      shown.val(converted(textOf(saved.val()), toMmol)).attr('placeholder', converted(element.placeholder, toMmol));
      unitLabel.text(`${unit} ${after}`);
    };
  }

  /** Does that for each `input.glucast-glucose` of a form. */
  function glucoseFieldsIn(form) {
    const setters = $.map(form.find('input.glucast-glucose'), glucoseField);
    return (unit) => setters.forEach((setUnit) => setUnit(unit));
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
    topicPrefix,
    label,
    glucoseFields,
    glucoseFieldsIn,
    withUnitOf,
    modelMenu,
    testButton,
  };
})();
