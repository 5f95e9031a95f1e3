export type Query = Record<string, string | number | string[] | undefined>;

/** The server answered, and said what is wrong. */
export class ApiProblem extends Error {
  constructor(
    readonly status: number,
    detail: string,
  ) {
    super(detail);
  }
}

const tokenKey = "streamverify-token";

export const token = {
  get: () => sessionStorage.getItem(tokenKey),
  set: (value: string) => sessionStorage.setItem(tokenKey, value),
  forget: () => sessionStorage.removeItem(tokenKey),
};

export const unauthorized = new EventTarget();

export const messageOf = (problem: unknown): string => (problem instanceof Error ? problem.message : String(problem));

/** A list's items are names, in which the API wants commas escaped. */
function search(query: Query): string {
  const pairs = Object.entries(query).flatMap(([name, value]) =>
    Array.isArray(value) ? value.map((item) => [name, item.replaceAll(",", "\\,")]) : value === undefined ? [] : [[name, String(value)]],
  );
  return pairs.length > 0 ? `?${new URLSearchParams(pairs).toString()}` : "";
}

/** The address is relative, so that the page also works under a proxy's path prefix. */
export async function request(path: string, init: RequestInit): Promise<Response> {
  const headers = new Headers(init.headers);
  const bearer = token.get();
  if (bearer) headers.set("Authorization", `Bearer ${bearer}`);
  const reply = await fetch(`v1/${path}`, { ...init, headers, cache: "no-store" }).catch((cause: unknown) => {
    throw new Error("The server cannot be reached.", { cause });
  });
  if (reply.ok) return reply;
  if (reply.status === 401 && bearer === token.get()) unauthorized.dispatchEvent(new Event("refused"));
  const problem = (await reply.json().catch(() => ({}))) as { detail?: string };
  throw new ApiProblem(reply.status, problem.detail ?? `The server answered ${reply.status} ${reply.statusText}.`);
}

export async function get<T>(path: string, query: Query, signal?: AbortSignal): Promise<T> {
  return (await (await request(path + search(query), { signal })).json()) as T;
}

export async function post(path: string, body: object): Promise<void> {
  await request(path, { method: "POST", headers: { "Content-Type": "application/json" }, body: JSON.stringify(body) });
}

export async function remove(path: string, id: string): Promise<void> {
  await request(`${path}/${encodeURIComponent(id)}`, { method: "DELETE" });
}
