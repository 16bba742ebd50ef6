// A form for each of the officer's commands. In `parts`, a string is a word of the command, and the rest are fields.

const field = (kind) => (label, before = "", more = {}) => ({ kind, label, before, ...more });
const [train, toa, text, word, code, where, location, end, line, restriction, question] =
  "train toa text word code where location end line restriction question".split(" ").map(field);
const maybe = (spec) => ({ ...spec, optional: true });
const choice = (label, options, before = "", more = {}) => ({ kind: "choice", label, options, before, ...more });
const flag = (label, words) => ({ kind: "flag", label, words });
const clauses = (hint) => maybe({ kind: "clauses", label: "More, as at the prompt", hint });
const form = (name, title, ...parts) => ({ name, title, parts });

const TRAIN = train("Train");
const TOA = toa("TOA");
const ON_LINE = maybe(line("Line", "on"));
const VIA = maybe(text("Relayed by", "via"));
const MEDIUM = maybe(choice("Not by radio", ["voice", "manual"]));
const CONTACT = text("Contact", "contact");
const CONTROLLER = text("Train Controller", "controller");
const LIMITS = [end("From", "from"), end("To", "to"), ON_LINE];
const SPEED = [word("From km", "from"), word("To km", "to")];
const yesOrNo = (label, name) => choice(label, ["yes", "no"], name, { whole: true });
const CLEAR = [
  yesOrNo("Vehicles and equipment are clear", "vehicles"),
  yesOrNo("Work groups are clear", "people"),
  yesOrNo("Point clips are removed", "clips"),
  yesOrNo("In-field protection is removed", "protection"),
  yesOrNo("The track is certified, or need not be", "certified"),
  maybe(yesOrNo("Any staffs are back in place", "staffs")),
];
const ENDING = [
  { ...clauses("none, or: 40 from 127 to 127.4"), label: "Restriction", before: "restriction", optional: false },
  flag("The code is the superintendent's", "superintendent"),
  code("Security code", "code"),
];

export const GROUPS = {
  Trains: [
    form("place", "Place a train", TRAIN, where("At", "at")),
    form("place", "Place a train in a section", TRAIN, word("Front at km", "at km"), location("Behind it", "from"), location("Ahead of it", "to")),
    form("signon", "Sign on by voice", word("Train"), word("Locomotive", "loco"), word("Length, m", "length")),
    form("signoff", "Sign off", TRAIN),
    form("renumber", "Renumber", train("Old number"), train("New number", "as")),
    form("remove", "Remove a stabled train", TRAIN),
    form("crew", "Plan a change of crew", TRAIN, location("At", "changes at")),
    form("crew", "Record a change of crew", TRAIN, "changed"),
  ],
  Orders: [
    form("withdraw", "Withdraw an offer", TRAIN, flag("The driver has given it up by voice", "by voice")),
    form("cancel", "Cancel an order", TRAIN, where("Standing at", "at"), maybe(code("Fulfilment code, if by voice", "code"))),
    form("cancel", "Cancel a next order", TRAIN, "next", flag("The train is stopped", "stopped"), maybe(code("Fulfilment code, if by voice", "code"))),
    form("uncross", "Call off a cross", TRAIN),
    form("restrict", "Impose a speed restriction", word("km/h"), ...SPEED, ON_LINE),
    form("lift", "Lift a speed restriction", restriction("Restriction")),
  ],
  Voice: [
    form("dictate", "Dictate an order", TRAIN, text("To whom", "to"), choice("Who is", ["stopped", "not driving", "driving"]), VIA),
    form("readback", "Hear an order read back", TRAIN),
    form("report", "Take a departure report", TRAIN, location("Departed", "departed"), word("Locomotive", "loco"), word("Time", "time"), location("Limit", "limit"), maybe(code("Security code", "code")), VIA, flag("Confirmed by the train radio workstation", "workstation")),
    form("report", "Take an arrival report", TRAIN, location("Arrived at", "arrived"), maybe(code("Security code", "code")), VIA),
    form("report", "Take a fulfilment", TRAIN, location("At", "fulfilled"), maybe(text("Road", "road")), maybe(code("Security code", "code")), VIA),
    form("report", "Take a fulfilment in a section", TRAIN, "fulfilled at limit", maybe(code("Security code", "code")), VIA),
    form("supplementary", "Take a supplementary code", TRAIN, choice("The holder said", ["route clear"]), code("Supplementary code", "code")),
    form("crossed", "Complete a cross", TRAIN, word("The other's locomotive", "loco")),
    form("told", "Record a restriction as told", TRAIN, restriction("Restriction")),
    form("comms", "Record communications", TRAIN, choice("They have", ["failed", "restored"])),
    form("delegate", "Delegate a relay", text("Qualified Worker"), flag("End the delegation", "ended")),
  ],
  Failures: [
    form("mishap", "Declare a mishap in a section", TRAIN, word("Front at km", "at km"), ON_LINE),
    form("mishap", "Declare a mishap at a location", TRAIN, where("At", "at")),
    form("cancel", "Cancel an order at a mishap", TRAIN, "at mishap", maybe(code("Fulfilment code, if by voice", "code"))),
    form("assist", "Order assistance", train("Failed train"), train("Assisted by", "with"), MEDIUM, clauses('note "TEXT"')),
    form("couple", "Couple trains", train("Failed train"), train("To", "to")),
    form("lost", "Record a lost order", TRAIN),
    form("cancel", "Cancel a lost order", TRAIN, where("Standing at", "at"), code("Superintendent's code", "superintendent code")),
    form("fulfil", "Fulfil a lost order", TRAIN, where("Standing at", "at"), code("Superintendent's code", "superintendent code")),
    form("manual", "Begin or end manual working", choice("Manual working is to", ["begin", "end"])),
    form("manual", "Check a train against the paper", train("Train", "check")),
    form("manual", "Check a TOA against the paper", toa("TOA", "check toa")),
  ],
  TOAs: [
    form("toa request", "Request a TOA", text("Protection Officer"), CONTACT, ...LIMITS, word("Until, HH:MM", "until"), maybe(word("Worksite from km", "site")), maybe(word("Worksite to km", "to")), maybe(word("Track vehicles", "vehicles")), maybe(word("Last vehicle", "last")), text("Work", "work"), text("Protection", "protection"), text("Vehicles clear by", "clearance"), maybe(word("Unit's address", "unit")), clauses("site KM to KM, start HH:MM, staffs…")),
    form("toa issue", "Issue or reinstate a TOA", TOA, CONTROLLER, maybe(train("Behind train", "behind")), maybe(word("Vehicle seen", "seen")), maybe(train("Disabled train", "disabled")), MEDIUM, clauses('coordinator "NAME", crew at km KM…')),
    form("toa consult", "Consult other holders", TOA),
    form("toa dictate", "Dictate a TOA", TOA),
    form("toa readback", "Hear a TOA repeated back", TOA),
    form("toa extend", "Extend a TOA", TOA, maybe(word("Until, if not as asked", "until")), CONTROLLER, maybe(text("Also told", "told"))),
    form("toa ask", "Ask a holder about a train", TOA, choice("May it", ["join", "enter", "move"]), TRAIN),
    form("toa answer", "Take a holder's answer", question("Question"), choice("Answer", ["yes", "no"])),
    form("order", "Order a train to a TOA", TRAIN, toa("TOA", "to toa"), MEDIUM, clauses("report LOCATION")),
    form("toa stopped", "Record a train as stopped in a TOA", TRAIN),
    form("toa handover", "Hand a TOA over", TOA, text("Relieving officer", "to"), CONTACT, choice("Its details are", ["confirmed"])),
    form("toa suspend", "Suspend a TOA", TOA, ...CLEAR, ...ENDING),
    form("toa fulfil", "Fulfil a TOA", TOA, text("Name", "by"), CONTACT, text("Speaking from", "at"), ...CLEAR, yesOrNo("Signals are restored", "signals"), yesOrNo("The track is safe", "safe"), ...ENDING),
    form("toa withdraw", "Decline or withdraw a TOA, or end a TWA", TOA, flag("The holder has given it up by voice", "by voice")),
    form("toa lost", "Record a lost TOA", TOA),
    form("twa", "Record a TWA", text("Holder"), CONTACT, ...LIMITS),
    form("worker", "Name a worker", word("Number"), text("Name"), CONTACT),
    form("protection", "Work out protection", word("Worksite from km"), maybe(word("To km", "to")), clauses("and KM to KM")),
  ],
};

export const PREVIEWED = ["order", "assist", "toa issue"];

// What each of these is followed by, once it is done.
export const THEN = { dictate: "Hear an order read back", "toa dictate": "Hear a TOA repeated back" };
