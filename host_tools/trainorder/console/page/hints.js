// What to do next, as a function of what the page knows. The first of these that has something to say is shown.

const capital = (text) => text[0].toUpperCase() + text.slice(1);
const nameOf = (party) => (typeof party === "number" ? `TOA ${party}` : `train ${party}`);

// Danger

// Alarms that mean that somebody may be hit, the most pressing first. Any other comes after them.
const GRAVE = ["unwarned", "foul", "passed_limit", "moved", "overspeed", "left_inside", "longer", "restored", "stray", "lost", "overdue"];
const rank = ({ trouble }) => (GRAVE.includes(trouble) ? GRAVE.indexOf(trouble) : GRAVE.length);
export const gravestFirst = (alarms) => alarms.toSorted((one, other) => rank(one) - rank(other) || one.number - other.number);

function recovery(train) {
  return train.orders.length
    ? "Once it stands, declare a mishap there and cancel its order, from the Actions tab."
    : "Once it stands, record where: press Place… or Place in a section… on the Trains tab.";
}

function runaway({ party }, state) {
  const train = state.trains.find(({ number }) => number === party);
  if (typeof party === "number") return `Stop the vehicles of TOA ${party}, and any train near them. Get them clear, and take the TOA back on the TOAs tab.`;
  if (!train?.astray) return `Control has a record of where train ${party} stands. See that its crew and anyone near are safe, then press Acknowledge.`;
  const warned = state.warnings.some(({ to }) => to === nameOf(party));
  const stop = warned ? `Train ${party} has been sent STOP. Call its crew, and anyone near it.` : `Stop train ${party}: call its crew, and press STOP… on the Trains tab.`;
  return `${stop} ${recovery(train)}`;
}

const REMEDIES = {
  unwarned: ({ party }) => `A warning has not been answered. Call ${typeof party === "number" ? "the holder" : "the crew"} of ${nameOf(party)} now, and say what the alarm says.`,
  foul: runaway,
  passed_limit: runaway,
  moved: runaway,
  overspeed: () => "Call the crew and have them slow down, then press Acknowledge.",
  overdue: ({ party }) => `Call the holder of TOA ${party}. Its track stays blocked until you extend it or they hand it back, on the TOAs tab.`,
  restriction: () => "It ends when the crew has read the new speed restriction on the unit, or you have told them by voice.",
};

function alarm({ state }) {
  if (!state.alarms.length) return null;
  const [worst] = gravestFirst(state.alarms);
  const remedy = REMEDIES[worst.trouble]?.(worst, state) ?? "Read it above, deal with it, and then press Acknowledge.";
  return `Alarm ${worst.number} comes first. ${remedy}`;
}

/** Acknowledging an alarm does not end what it was about. */
function unresolved({ state }) {
  const unanswered = state.warnings.find((warning) => warning.state !== "acknowledged");
  if (unanswered) return `${capital(unanswered.to)} has been sent ${unanswered.what}, and has not answered. Call them.`;
  const astray = state.trains.find((train) => train.astray);
  return astray && `Control holds all the track that train ${astray.number} may be on. ${recovery(astray)}`;
}

// The whole railway

function railway({ state, unit }) {
  if (state.playing) return `A scenario is playing. ${state.remark}`;
  if (state.manual) return "Manual working is in force. Check each train and TOA against the paper diagram, then end it, on the Actions tab.";
  if (state.plan?.over) return "The day's plan is complete.";
  if (state.clock.setting === 0) return "The clock is stopped, so nothing moves and no radio is heard. Choose a speed under Clock.";
  return unit && !unit.virtual.powered && `Unit ${unit.virtual.name} is switched off. Tick Power to start it.`;
}

function worker({ state, unit, screen }) {
  if (unit?.virtual.role !== "trackside" || !/Your worker number|contact\sfor\sworker/.test(screen)) return null;
  const [first] = state.workers;
  if (!first) return "Control knows no worker yet, and would refuse a request. Press Name a worker…, under the unit.";
  const known = `Control knows ${first.name} as worker ${first.number}.`;
  if (/Your worker number/.test(screen)) return `${known} Key ${first.number}, then #.`;
  const holds = state.toas.some((toa) => toa.unit === unit.address);
  return `${known} Close the notice, and ${holds ? "hand over again" : "press C to amend the request"}.`;
}

/** Whoever is waiting for the controller. */
function desk({ state, answer, tabs }) {
  const isComposing = tabs.order && answer?.preview;
  if (state.plan?.automatic || isComposing) return null;
  const cross = state.crosses.find(({ stage }) => stage !== "waiting");
  if (cross?.stage === "due") return `The cross at ${cross.location} is waiting for you. ${cross.status} ${tabs.cross ? "Read the proposal, and issue it." : "Open the Cross tab."}`;
  if (cross) return `The cross at ${cross.location} has lapsed. The Cross tab says why: arrange it again, or dismiss it.`;
  const longer = state.toas.find((toa) => toa.wants_extension);
  if (longer) return `${longer.holder} asks for more time on ${longer.title}. Press Extend as asked… on the TOAs tab.`;
  const asked = state.toas.find((toa) => /requested|to be reinstated/.test(toa.state));
  return asked && `${asked.holder} is waiting for ${asked.title}. Press Issue… on the TOAs tab.`;
}

// What the user has chosen

function crew({ virtual, link }, who) {
  if (!virtual.radio) return `The radio of unit ${virtual.name} is off, so control cannot reach ${who}. Tick Radio, or work by voice.`;
  if (virtual.automatic) return `${capital(who)} is automatic. ${virtual.doing}`;
  return link !== "up" && `Control is not hearing unit ${virtual.name}. Wait for its link, or work by voice.`;
}

function trackside({ state, unit, train, own }) {
  if (unit?.virtual.role !== "trackside" || own === unit || (train && !own?.virtual)) return null;
  const toa = state.toas.find((each) => each.unit === unit.address);
  const trouble = crew(unit, "the Protection Officer");
  if (trouble && (toa || !unit.virtual.automatic)) return trouble;
  if (!toa && !state.workers.length) return "Control must know a worker before this unit can ask for track. Press Name a worker…, under the unit.";
  if (!toa) return `This is a Protection Officer's unit. To ask for a TOA, press A, and key worker number ${state.workers[0].number}.`;
  if (toa.state === "offered" && toa.medium !== "electronic") return `${toa.title} goes by voice. Dictate it, from the TOAs tab.`;
  if (toa.state === "offered") return "Now be the Protection Officer. Press # to read each page, then A to accept, and pick each limit by its number.";
  if (toa.questions.length) return "Control has asked the Protection Officer something. Press A on the keypad to reply.";
  if (toa.state === "in effect") return `${toa.title} is in effect until ${toa.until}. When the work is done, press B on the keypad to hand the track back.`;
  return `${toa.title} is ${toa.state}.`;
}

/** A cross needs both trains, and a virtual one that nobody drives would hold it up for ever. */
function otherDriver({ state, train, own }) {
  const cross = state.crosses.find(({ trains, stage }) => stage === "waiting" && trains.includes(train?.number));
  if (!cross || (train.orders.length && own?.virtual && !own.virtual.automatic)) return null;
  const other = state.trains.find(({ number }) => number !== train.number && cross.trains.includes(number));
  const unit = state.units.find(({ address }) => address === other?.unit)?.virtual;
  if (!unit || unit.automatic || !other.orders.length) return null;
  return `The cross needs a driver for train ${other.number} too. Click that train, and then drive it or tick Drives itself.`;
}

function withoutOrder({ state, train, answer, tabs, screen, own }) {
  if (!train.at) return `Control does not know where train ${train.number} is. Place it, from the Trains tab.`;
  if (own?.virtual && !own.virtual.automatic && /A Cross/.test(screen)) return "Once the other train is in, press A on the keypad, and key the number of its locomotive.";
  const cross = state.crosses.find(({ trains }) => trains.includes(train.number));
  if (cross?.stage === "waiting") return `Train ${train.number} is in the cross at ${cross.location}. ${cross.status}`;
  if (tabs.cross) return "Choose the two trains and where they are to cross. Read the preview, then press Arrange cross.";
  if (!tabs.order) return `Train ${train.number} has no order. To move it, open the Order tab.`;
  if (answer?.rule === "TO-18") return "A train is shunting there. Send this one to the YARD LIMIT sign, where its driver can ask for the supplementary code.";
  if (answer?.outcome === "refused") return `Rule ${answer.rule} forbids that order. Choose another limit, or another location.`;
  if (answer?.preview && answer.cautions?.length) return "The train will not fit there. Read the caution before you press Issue order, or choose another limit.";
  if (answer?.preview && answer.outcome === "done") return "The shaded track will be kept for this train alone. Read the order, then press Issue order.";
  return `Click the outlined location that train ${train.number} should go to, or arrange a cross from the Order tab.`;
}

function withOrder({ train, own, screen }) {
  const order = train.orders.find(({ state }) => state === "offered") ?? train.orders[0];
  const [unit, [place, sign]] = [own?.virtual, order.limit];
  if (order.state === "offered" && order.medium !== "electronic") return `${order.title} goes by voice. Dictate it, from the Trains tab.`;
  if (order.state === "lost or disputed") return `${order.title} is lost. Call the crew. Only the superintendent's code can end it: the Trains tab has the reference.`;
  if (order.state === "given up by the driver") return `The driver has given up ${order.title}. Ask where the train stands, and cancel the order there.`;
  if (!unit || !["offered", "in effect"].includes(order.state)) return `${order.title} for train ${train.number} is ${order.state}.`;
  const trouble = order.medium === "electronic" && crew(own, `the crew of ${train.number}`);
  if (trouble) return trouble;
  if (order.state === "offered") {
    const open = order === train.orders[0] ? "press" : "press C to see the next order,";
    return `Now be the driver. On the keypad, ${open} # to read each page, then A to accept. Pick the limit by its number: ${place}, then ${sign}. Or tick Drives itself.`;
  }
  if (/CANCEL REQUESTED/.test(screen)) return "Control wants to cancel the order. Stop, then press A on the keypad to answer.";
  if (unit.kmh) return `Train ${train.number} is running. Control knows where from its reports and its GPS.`;
  if (order.medium !== "electronic") return `${order.title} is on paper. Run the train, and take its reports from the Trains tab.`;
  if (/WAIT FOR THE CROSS/.test(screen)) return "The order waits for the cross. Once the other train is in, press A on the keypad, and key the number of its locomotive.";
  if (order.title.startsWith("Shunt")) return `Train ${train.number} may move back and forth at ${place}. When it has finished, press A on the keypad to fulfil the order.`;
  const step = order.next_report.startsWith("fulfil") ? "fulfil the order" : `report ${order.next_report}`;
  if (unit.at_end === place || /REPORT NOW[^]*A Fulfil/.test(screen)) return `It has arrived. Press A on the keypad to ${step}, and answer the unit. Each code frees the track behind it.`;
  return /REPORT NOW/.test(screen) ? `Press A on the keypad to ${step}, which frees the track behind. Then press Run to limit.` : "The order is in effect. Press Run to limit.";
}

function chosen(view) {
  const { state, train, own } = view;
  if (state.plan?.automatic && !own?.virtual) return "The automatic controller is working the day's plan. On the Plan tab, press Take control to work it yourself, or Drive to be one train's driver.";
  if (state.plan?.automatic && !train.orders.length) return `Train ${train.number} is waiting for an order from the automatic controller.`;
  return train && (train.orders.length ? withOrder(view) : withoutOrder(view));
}

function idle({ state, network, practice }) {
  const [warning] = state.warnings;
  if (warning) return `${capital(warning.to)} still has the warning ${warning.what}. End it once the danger is over.`;
  const none = state.bench ? "No train has signed on. Press Add… for a virtual one." : "No train has signed on.";
  const first = state.trains.length ? "Click a train's number on the line to give it an order." : none;
  return [state.remark, first, state.bench && !state.clock.locked && !practice && "If you are new here, press Lessons.", ...network.warnings].filter(Boolean).join(" ");
}

/** `screen` is the text of the unit on view. */
export function hint(store, screen) {
  const { state } = store;
  const train = state.trains.find(({ number }) => number === store.train);
  const unit = state.units.find(({ virtual }) => virtual?.name === store.unit);
  const own = state.units.find(({ address }) => address === train?.unit);
  const view = { ...store, train, unit, own, screen };
  const urgent = alarm(view) || unresolved(view);
  return { urgent: Boolean(urgent), text: urgent || railway(view) || worker(view) || desk(view) || trackside(view) || otherDriver(view) || chosen(view) || idle(view) };
}
