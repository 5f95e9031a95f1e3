import { createParser } from "eventsource-parser";
import { ApiProblem, request } from "./client";

export interface StreamListener {
  event(name: string, data: string): void;
  /** With the server's reason, if it gave one. */
  lost(reason?: string): void;
}

/** Three missed heartbeats, and a margin. */
const silenceLimit = 17_000;
const longestRetry = 10_000;

/** Follows /v1/stream until stopped. EventSource cannot send a token, hence fetch. */
export async function followStream(listener: StreamListener, stop: AbortSignal): Promise<void> {
  for (let retry = 500; !stop.aborted; retry = Math.min(2 * retry, longestRetry)) {
    const silence = new AbortController();
    let watchdog = setTimeout(() => silence.abort(), silenceLimit);
    const parser = createParser({
      onEvent: ({ event, data }) => {
        clearTimeout(watchdog);
        watchdog = setTimeout(() => silence.abort(), silenceLimit);
        retry = 500;
        listener.event(event ?? "message", data);
      },
    });
    try {
      const { body } = await request("stream?scores=false", { signal: AbortSignal.any([stop, silence.signal]) });
      await body?.pipeThrough(new TextDecoderStream()).pipeTo(new WritableStream({ write: (text) => parser.feed(text) }));
      listener.lost();
    } catch (problem) {
      listener.lost(problem instanceof ApiProblem ? problem.message : undefined);
    }
    clearTimeout(watchdog);
    await new Promise((resume) => setTimeout(resume, retry));
  }
}
