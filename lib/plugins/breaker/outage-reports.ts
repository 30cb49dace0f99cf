import type { PluginContext } from '../../axios/types.js';
import { internalsOf } from '../../core/call-internals.js';
import { ON_CIRCUIT, observesCircuits, type CircuitEvent } from '../../core/circuit-events.js';
import { observe } from '../../core/observe.js';
import type { PluginCall } from '../../core/plugin.js';
import type { Clock } from '../../core/types.js';
import { originOf } from '../../labels/target.js';

/** Reports each outage of one circuit twice, whatever its probes: as it begins, and as it ends. */
export class OutageReports {
  /** The plugins and the origin of the latest call that had an observer of circuits. */
  private plugins: readonly object[] = [];
  private origin = '';
  private outage?: { origin: string; since: number; refused: number };

  constructor(private readonly clock: Clock) {}

  noteCall({ config }: PluginContext, call: PluginCall): void {
    const plugins = internalsOf(call).policy?.plugins;
    if (!plugins?.some(observesCircuits)) return;
    this.plugins = plugins;
    this.origin = originOf(config);
  }

  noteRefusal(): void {
    if (this.outage) this.outage.refused += 1;
  }

  opened(): void {
    if (this.outage) return;
    const { origin } = this;
    this.outage = { origin, since: this.clock.now(), refused: 0 };
    this.report({ state: 'open', origin });
  }

  closed(): void {
    if (!this.outage) return;
    const { origin, since, refused } = this.outage;
    this.outage = undefined;
    this.report({ state: 'closed', origin, elapsed: this.clock.now() - since, refused });
  }

  private report(event: CircuitEvent): void {
    for (const plugin of this.plugins.filter(observesCircuits)) {
      observe('the report of an outage', () => plugin[ON_CIRCUIT](event));
    }
  }
}
