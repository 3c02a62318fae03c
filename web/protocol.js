// The types of what the daemon sends. src/control/web/panel_json.cpp writes them.

/**
 * @typedef {object} Param
 * @property {string} address
 * @property {string} name Items of a list share one.
 * @property {'number' | 'integer' | 'choice' | 'toggle' | 'list'} kind
 * @property {string} unit
 * @property {'linear' | 'exponential' | 'cubic'} taper
 * @property {number} min
 * @property {number} max
 * @property {number} initial What the patch gives it.
 * @property {number} standard The module's default.
 * @property {string} help
 * @property {string[]} choices
 * @property {boolean} [rebuilds] A new value makes the daemon compile the patch again.
 * @property {boolean} [used] Of a macro: it has targets.
 */

/**
 * @typedef {object} Module
 * @property {string} name
 * @property {'voice' | 'effect'} scope
 * @property {string} type
 * @property {string} category
 * @property {string} summary
 * @property {boolean} reachable
 * @property {Param[]} params
 */

/**
 * @typedef {object} Wire
 * @property {string} from A module, the bus, or a source such as "note.velocity".
 * @property {string} fromPort
 * @property {string} to A module, the bus, or "" for the output.
 * @property {string} toPort
 * @property {number} [amount] Only of a modulation.
 */

/**
 * @typedef {object} Patch
 * @property {'patch'} type
 * @property {string} path "/part/1" or "/master".
 * @property {string} name
 * @property {string} title
 * @property {string} category
 * @property {string} description
 * @property {Module[]} modules
 * @property {Wire[]} wires
 * @property {Param[]} macros
 */

/** @typedef {{path: string, patch: string, title: string, settings: Param[]}} Part */

/**
 * @typedef {object} Rig
 * @property {'rig'} type
 * @property {Part[]} parts
 * @property {{hasEffects: boolean, settings: Param[]}} master
 * @property {Param[]} settings
 */

/**
 * @typedef {object} Listing
 * @property {string} name
 * @property {string} title
 * @property {string} category
 * @property {string} description
 * @property {'user' | 'saved' | 'factory'} origin
 * @property {string} error
 */

/**
 * @typedef {object} Status
 * @property {boolean} jack_connected
 * @property {number} rate
 * @property {number} period
 * @property {number} voices
 * @property {number} load
 * @property {number} peak_load
 * @property {boolean} economy
 * @property {number} late
 * @property {number} xruns
 * @property {number} shed
 * @property {number} dropped
 * @property {number} resets
 * @property {{name: string, edited: boolean, voices: number}[]} parts
 * @property {string[]} midi_devices
 * @property {string} error
 * @property {string} learning
 * @property {{address: string, control: string}[]} bindings
 */

/** @typedef {{type: 'levels', left: number, right: number, parts: number[]}} Levels In dBFS. */

/** @typedef {number | string | boolean} Argument */

/**
 * @typedef {Rig | Patch | Levels
 *   | {type: 'library', patches: Listing[]}
 *   | {type: 'status', status: Status}
 *   | {type: 'values', values: [string, ...Argument[]][]}} Message
 */

export {};
