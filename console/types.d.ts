// The parts of the API's answers that the console reads. For the type checker only; it is not served.

interface Point { x: number; y: number }
interface SlotRange { first_slot: number; slots: number }
interface Site { id: string; longitude?: number; latitude?: number; regenerators?: number }
interface Link { id: string; a: string; b: string; length_km: number; fibers: number; fiber_type: string; srlgs: string[]; closed_slots: SlotRange[] }
interface FiberType { id: string; cores: { x_um: number; y_um: number }[] }
interface Network { id: string; nodes: Site[]; links: Link[]; fiber_types: FiberType[]; slots: number; closed_slots: SlotRange[]; request_defaults?: Partial<Lightpath> }
interface Hop { link: string; fiber: number; core: number }
interface Channel extends SlotRange { modulation: string; center_thz: number; hops: Hop[]; crosstalk_db: number; threshold_db: number; carriers?: number; gsnr_db?: number; required_osnr_db?: number; margin_db?: number; noise?: Record<string, number> }
interface Segment { nodes: string[]; length_km: number; latency_ms: number; forward: Channel; reverse?: Channel }
interface Path extends Omit<Segment, "forward"> { forward?: Channel; segments?: Segment[]; held_until?: string }
type Constraints = Record<string, string[] | { links: string[] }[] | number | undefined>;
type Role = "working" | "backup" | "restoration";
interface Lightpath {
  id: string; source: string; destination: string; gbps?: number; slots?: number; bidirectional: boolean; protection: string;
  state: string; down_reason?: string; backup_unavailable_reason?: string; start: string; end?: string;
  schedule?: { earliest?: string; latest?: string }; working: Path; backup?: Path; restoration?: Path;
  reverse_gbps?: number; reverse_slots?: number; disjointness: string; strategy: string; movable?: boolean; constraints?: Constraints; disjoint_from: string[];
  regenerate?: boolean; auto_restore: boolean; revertive: boolean; priority: number; labels: Record<string, string>;
  held_on_backup?: boolean; at_risk_reason?: string; not_disjoint_reason?: string;
}
interface Failures { links: string[]; nodes: string[]; srlgs: string[] }
interface FailureImpact { switched: string[]; restored: string[]; lost: string[]; at_risk: string[]; unprotected: string[] }
interface Maintenance extends Failures { id: string; start: string; end?: string; description: string; state: string; affected: string[] }
interface Drained { id: string; dry_run: boolean; moved: string[]; stuck: { lightpath: string; error: ErrorDetail }[] }
interface Statistics {
  lightpath_count: number; scheduled_count: number; on_backup_count: number; down_count: number; utilization: number;
  least_margin_db?: number; links: { link: string; utilization: number; down: boolean; in_maintenance: boolean }[]; failures: Failures;
  regenerator_pools?: { node: string; total: number; used: number }[];
}
interface Reservation extends SlotRange { lightpath: string; role: Role; shared: boolean; crosstalk_db: number }
interface CoreOccupancy { fiber: number; core: number; direction?: string; used_slots: number; crosstalk_db: number; reservations: Reservation[] }
interface Neighbor { lightpath: string; links: string[]; crosstalk_db: number }
interface ChannelCrosstalk { role: Role; segment?: number; reverse: boolean; first_slot: number; threshold_db: number; crosstalk_db: number[]; neighbors: Neighbor[] }
interface Obstacle { nodes: string[]; links: string[]; reason: string; message: string; link?: string; lightpath?: string }
interface ErrorDetail { code: string; reason: string; message: string; routes?: Obstacle[]; earliest_start?: string; pins: string[] }
interface NetworkEvent { sequence: number; time: string; kind: string; subject: string; actor: string; lightpath?: Lightpath }
interface Schema {
  $ref?: string; type?: string; format?: string; description?: string; "x-extensible-enum"?: string[]; items?: Schema; additionalProperties?: Schema; properties?: Record<string, Schema>;
}
interface Payload { content?: Record<string, { schema: Schema }> }
interface Operation {
  operationId: string; summary: string; parameters: { name: string; in: string; schema: Schema }[];
  requestBody?: Payload; responses: Record<string, Payload>;
}
