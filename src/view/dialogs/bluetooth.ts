import type { BluetoothDevice } from "../../api/view-handlers.ts";
import { BezelError, ignore } from "../../base/errors.ts";
import type { HandlerStack } from "../../base/handler-stack.ts";
import { Scope } from "../../base/scope.ts";
import type { Session } from "../../cdp/session.ts";
import { ifFramed } from "../../cdp/target-tree.ts";
import type { FeatureParts } from "../feature.ts";

function answerRequests(session: Session, handlers: HandlerStack): Disposable {
  const requests = new Map<string, { listed: string; isAnswered: boolean }>();

  /** The user or a navigation may have ended the request, and then both commands fail. */
  async function settle(id: string, answer: "cancel" | Pick<BluetoothDevice, "id">): Promise<void> {
    const cancel = (): Promise<void> => session.send("DeviceAccess.cancelPrompt", { id });
    if (answer === "cancel") return await cancel();
    await session.send("DeviceAccess.selectPrompt", { id, deviceId: answer.id }).catch(async () => {
      await cancel();
      const problem = `The answer of onBluetoothRequest must be one of its devices, but its id is ${answer.id}.`;
      handlers.report(new BezelError("bad-argument", problem));
    });
  }

  return new Scope(
    session.on("DeviceAccess.deviceRequestPrompted", async ({ id, devices }) => {
      const request = requests.get(id) ?? { listed: "", isAnswered: false };
      requests.set(id, request);
      const listed = JSON.stringify(devices);
      // Chromium repeats the list whenever the strength of a signal changes.
      if (request.isAnswered || listed === request.listed) return;
      request.listed = listed;
      const answer = (await handlers.decide("onBluetoothRequest", { devices })) ?? "allow";
      if (answer === "allow" || request.isAnswered) return;
      request.isAnswered = true;
      await settle(id, answer).catch(ignore);
    }),
    session.keep(["DeviceAccess.enable"], ["DeviceAccess.disable"]),
  );
}

/** Asks `onBluetoothRequest` which device a page gets, each time that the scan has found another. */
export function watchBluetoothRequests({ page, handlers }: FeatureParts): Disposable {
  return handlers.while(["onBluetoothRequest"], () =>
    page.sessions.each(ifFramed((session) => answerRequests(session, handlers))),
  );
}
