// A form for each of the officer's commands. Each part has the `path` of its value in the typed command.

// `takes` is what a field can be filled in with by selecting it, if that is not its own kind.
const TAKES = { where: "location", end: "location" };
const field = (kind) => (label, path, more = {}) => ({ kind, label, path, takes: TAKES[kind], ...more });
const [train, toa, text, word, code, count, km, clock, time, where, location, end, line, restriction, question, flag] =
  "train toa text word code count km clock time where location end line restriction question flag".split(" ").map(field);
const maybe = (spec) => ({ ...spec, optional: true });
const fixed = (path, value) => ({ path, value });
/** `options` is a list of values, or an object of values by their labels. */
const choice = (label, path, options, more = {}) => ({ kind: "choice", label, path, options: Array.isArray(options) ? Object.fromEntries(options.map((each) => [each, each])) : options, ...more });
const form = (type, title, ...parts) => ({ type, title, parts });

const TRAIN = train("Train", "train");
const TOA = toa("TOA", "toa");
const UNIT = count("Unit's address", "unit", { takes: "unit" });
const VIA = maybe(text("Relayed by", "relay"));
const MEDIUM = maybe(choice("Not by radio", "medium", ["voice", "manual"]));
const NOTE = maybe(text("Instruction", "instructions.+", { whole: true }));
const WHO_AND_WHERE = maybe(text("Who and where", "text", { whole: true }));
const ROUTE = maybe(location("Via, if there are two routes", "via.+"));
const REPORT = maybe(location("Also report from", "reports.+"));
const CONTACT = text("Contact", "contact");
const CONTROLLER = text("Train Controller", "controller");
const STANDING = where("Standing at", "where");
const SECURITY = maybe(code("Security code", "code"));
const BY_VOICE = maybe(code("Fulfilment code, if by voice", "code"));
const SUPERINTENDENTS = code("Superintendent's code", "code");
const HOLDING = [text("Contact", "details.contact"), end("From", "details.ends.0"), end("To", "details.ends.1"), maybe(line("Line", "details.line"))];
const EXTRAS = [clock("Start, HH:MM", "details.start_hhmm"), text("Coordinator", "details.coordinator"), text("Staffs taken", "details.staffs")].map(maybe);
const speed = (path) => [count("km/h", `${path}.kmh`), km("From km", `${path}.from_m`), km("To km", `${path}.to_m`), maybe(line("Line", `${path}.line`))];
const site = (label, path) => [km(`${label} from km`, `${path}.from_m`), maybe(km(`${label} to km`, `${path}.to_m`))];
const yesOrNo = (label, name) => choice(label, "checks.+", { yes: name, no: undefined }, { whole: true });
const CLEAR = [
  yesOrNo("Vehicles and equipment are clear", "vehicles"),
  yesOrNo("Work groups are clear", "people"),
  yesOrNo("Point clips are removed", "clips"),
  yesOrNo("In-field protection is removed", "protection"),
  yesOrNo("The track is certified, or need not be", "certified"),
  maybe(yesOrNo("Any staffs are back in place", "staffs")),
];
// "As below" sends nothing itself, so with nothing below, the question counts as not answered.
const ENDING = [
  choice("Restriction", "restrictions", { none: [], "as below": undefined }, { whole: true }),
  ...speed("restrictions.0").map(maybe),
  flag("The code is the superintendent's", "superintendents"),
  code("Security code", "code"),
];

export const GROUPS = {
  Trains: [
    form("place", "Place a train", TRAIN, where("At", "where")),
    form("place", "Place a train in a section", TRAIN, fixed("where.type", "section"), km("Front at km", "where.km_m"), location("Behind it", "where.behind"), location("Ahead of it", "where.ahead")),
    form("signon", "Sign on by voice", word("Train", "train"), word("Locomotive", "locomotive"), count("Length, m", "length_m")),
    form("brakes", "Give a brake percentage", TRAIN, count("Per cent, 30 to 250", "percent")),
    form("signoff", "Sign off", TRAIN),
    form("renumber", "Renumber", train("Old number", "old"), train("New number", "new")),
    form("divide", "Divide a train", TRAIN, word("New train", "portion"), maybe(count("Its length, m", "length_m")), maybe(location("It stands towards", "towards")), maybe(text("Or is shunted to road", "road"))),
    form("shunt", "Shunt up to a train, to join it", TRAIN, location("At", "location"), train("Up to", "joins"), MEDIUM, NOTE),
    form("couple", "Join two trains", train("Couple", "failed"), train("To, keeping its number", "train")),
    form("remove", "Remove a stabled train", TRAIN),
    form("crew changes", "Plan a change of crew", TRAIN, location("At", "location")),
    form("crew changed", "Record a change of crew", TRAIN),
  ],
  Orders: [
    form("withdraw", "Withdraw an offer", TRAIN, flag("The driver has given it up by voice", "by_voice")),
    form("cancel", "Cancel an order", TRAIN, STANDING, BY_VOICE),
    form("cancel next", "Cancel a next order", TRAIN, flag("The train is stopped", "stopped"), BY_VOICE),
    form("uncross", "Call off a cross", TRAIN),
    form("restrict", "Impose a speed restriction", ...speed("speed")),
    form("lift", "Lift a speed restriction", restriction("Restriction", "restriction")),
  ],
  Warnings: [
    form("stop", "Stop a train", TRAIN, WHO_AND_WHERE),
    form("toa clear", "Clear the track", TOA, WHO_AND_WHERE),
    form("toa stop", "Stop track vehicles", TOA, WHO_AND_WHERE),
    form("end warning", "End a warning", field("warning")("Warning", "warning")),
  ],
  Voice: [
    form("dictate", "Dictate an order", TRAIN, text("To whom", "receiver"), choice("Who is", "posture", ["stopped", "not driving", "driving"]), VIA),
    form("readback", "Hear an order read back", TRAIN, fixed("heard", {})),
    form("report", "Take a departure report", TRAIN, fixed("kind", "departed"), location("Departed", "location"), word("Locomotive", "locomotive"), time("Time", "time"), location("Limit", "limit"), SECURITY, VIA, flag("Confirmed by the train radio workstation", "workstation")),
    form("report", "Take an arrival report", TRAIN, fixed("kind", "arrived"), location("Arrived at", "location"), SECURITY, VIA),
    form("report", "Take a fulfilment", TRAIN, fixed("kind", "fulfilled"), location("At", "location"), maybe(text("Road", "road")), SECURITY, VIA),
    form("report", "Take a fulfilment in a section", TRAIN, fixed("kind", "fulfilled"), SECURITY, VIA),
    form("supplementary", "Take a supplementary code", TRAIN, choice("The holder said", "said", ["route clear"]), code("Supplementary code", "code")),
    form("crossed", "Complete a cross", TRAIN, word("The other's locomotive", "locomotive")),
    form("told", "Record a restriction as told", TRAIN, restriction("Restriction", "restriction")),
    form("comms", "Record communications", TRAIN, choice("They have", "working", { failed: false, restored: true })),
    form("delegate", "Delegate a relay", text("Qualified Worker", "name"), flag("End the delegation", "ended")),
  ],
  Failures: [
    form("mishap", "Declare a mishap in a section", TRAIN, fixed("where.type", "km"), km("Front at km", "where.km_m"), maybe(line("Line", "where.line"))),
    form("mishap", "Declare a mishap at a location", TRAIN, where("At", "where")),
    form("cancel", "Cancel an order at a mishap", TRAIN, fixed("where.type", "mishap"), BY_VOICE),
    form("assist", "Order assistance", train("Failed train", "failed"), train("Assisted by", "train"), ROUTE, MEDIUM, REPORT, NOTE),
    form("couple", "Couple trains", train("Failed train", "failed"), train("To", "train")),
    form("lost", "Record a lost order", TRAIN),
    form("cancel lost", "Cancel a lost order", TRAIN, STANDING, SUPERINTENDENTS),
    form("fulfil", "Fulfil a lost order", TRAIN, STANDING, SUPERINTENDENTS),
    form("manual begin", "Begin or end manual working", choice("Manual working is to", "type", { begin: "manual begin", end: "manual end" })),
    form("manual check", "Check a train against the paper", TRAIN),
    form("manual check toa", "Check a TOA against the paper", TOA),
    form("account", "Account for a train, after records were lost", TRAIN),
    form("account toa", "Account for a TOA, after records were lost", TOA),
    form("account unit", "Account for a unit, after records were lost", UNIT),
  ],
  TOAs: [
    form(
      "toa request", "Request a TOA", text("Protection Officer", "holder"), ...HOLDING, clock("Until, HH:MM", "details.finish_hhmm"),
      ...site("Worksite", "details.sites.0").map(maybe), maybe(count("Track vehicles", "details.vehicles.count")), maybe(word("Last vehicle", "details.vehicles.last")),
      text("Work", "details.work"), text("Protection", "details.protection"), text("Vehicles clear by", "details.clearance"), maybe(UNIT),
      ...site("Second site", "details.sites.1").map(maybe), ...EXTRAS, maybe(text("Near structure", "details.structure")),
      maybe(word("Signal", "details.signals.0.name")), maybe(km("Signal at km", "details.signals.0.km_m")), flag("Points beyond the signal are secured", "details.signals.0.secured"),
    ),
    form(
      "toa issue", "Issue or reinstate a TOA", TOA, CONTROLLER, maybe(train("Behind train", "behind")), maybe(word("Vehicle seen", "seen")), maybe(km("Its crew at km", "crew_km_m")),
      maybe(train("Disabled train", "disabled")), MEDIUM, maybe(clock("Until, HH:MM", "details.finish_hhmm")), ...EXTRAS,
    ),
    form("toa consult", "Consult other holders", TOA),
    form("toa dictate", "Dictate a TOA", TOA),
    form("toa readback", "Hear a TOA repeated back", TOA, fixed("heard", {})),
    form("toa extend", "Extend a TOA", TOA, maybe(clock("Until, if not as asked", "finish_hhmm")), CONTROLLER, maybe(text("Also told", "told"))),
    form("toa ask", "Ask a holder about a train", TOA, choice("May it", "question", ["join", "enter", "move"]), TRAIN),
    form("toa answer", "Take a holder's answer", question("Question", "question"), choice("Answer", "agrees", { yes: true, no: false })),
    form("order to toa", "Order a train to a TOA", TRAIN, TOA, ROUTE, MEDIUM, REPORT, NOTE),
    form("toa stopped", "Record a train as stopped in a TOA", TRAIN),
    form("toa handover", "Hand a TOA over", TOA, text("Relieving officer", "holder"), CONTACT, choice("Its details are", "said", ["confirmed"])),
    form("toa suspend", "Suspend a TOA", TOA, ...CLEAR, ...ENDING),
    form("toa fulfil", "Fulfil a TOA", TOA, text("Name", "holder"), CONTACT, text("Speaking from", "at"), ...CLEAR, yesOrNo("Signals are restored", "signals"), yesOrNo("The track is safe", "safe"), ...ENDING),
    form("toa withdraw", "Decline or withdraw a TOA, or end a TWA", TOA, flag("The holder has given it up by voice", "by_voice")),
    form("toa lost", "Record a lost TOA", TOA),
    form("twa", "Record a TWA", text("Holder", "holder"), ...HOLDING),
    form("worker", "Name a worker", count("Number", "number"), text("Name", "name"), CONTACT),
    form("protection", "Work out protection", ...site("Worksite", "sites.0"), ...site("Second site", "sites.1").map(maybe)),
  ],
};

/** Whether a field is filled in from a selection of this kind. One that is optional says something more, so it is left to the officer. */
export const isFilledBy = (part, kind) => (part.takes ?? part.kind) === kind && (!part.optional || kind === "unit");

export const FORMS = new Map(Object.values(GROUPS).flat().map((each) => [each.title, each]));

export const PREVIEWED = ["order to toa", "shunt", "assist", "toa issue"];

// What each of these is followed by, once it is done.
export const THEN = { dictate: "Hear an order read back", "toa dictate": "Hear a TOA repeated back" };
