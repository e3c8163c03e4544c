using System.Collections.Concurrent;
using System.Text.Json;

namespace Nmr.Edge.Acquisition.Core;

/// <summary>The core's end of the pipes to the service: a line of JSON in, a line of JSON out.</summary>
public static class CoreServer
{
    /// <summary>Serves on this thread until the requests end or the token is cancelled, even in mid-shot. It then makes the hardware safe.</summary>
    /// <param name="prepare">Called on this thread once the pipe's reader has started, which must not inherit its processor.</param>
    public static void Serve(CoreLink core, Stream requests, Stream replies, Action prepare, CancellationToken cancellation)
    {
        // Not disposed, because the reader may still be blocked on the pipe when this returns.
        var ending = CancellationTokenSource.CreateLinkedTokenSource(cancellation);
        ConcurrentQueue<string> lines = [];
        SemaphoreSlim arrived = new(0);
        new Thread(Listen) { IsBackground = true, Name = "core pipe" }.Start();
        prepare();
        try
        {
            while (true)
            {
                while (arrived.CurrentCount == 0 && core.Idle(ending.Token)) { }

                arrived.Wait(ending.Token);
                if (lines.TryDequeue(out var line) && Parse(line) is { } request)
                {
                    var reply = core.Exchange(request, ending.Token);
                    var form = reply.GetType() == core.Wire.Reply.Type ? core.Wire.Reply : CoreWire.Common.Reply;
                    replies.Write([.. JsonSerializer.SerializeToUtf8Bytes(reply, form), (byte)'\n']);
                    replies.Flush();

                    // Between samples a pause does no harm. Left to itself, the collector lets large arrays pile up in locked memory.
                    if (core.IsBetweenSamples(request))
                    {
                        GC.Collect();
                    }
                }
            }
        }
        catch (Exception error) when (error is OperationCanceledException or IOException or JsonException)
        {
            // The service has stopped or died, perhaps in mid-sentence.
        }
        finally
        {
            core.Dispose();
        }

        CoreRequest? Parse(string line)
        {
            var json = line.AsSpan(Math.Max(0, line.IndexOf('{')));
            var wire = new[] { core.Wire, CoreWire.Common }.FirstOrDefault(wire => line.StartsWith(wire.Name, StringComparison.Ordinal));
            return wire is null && json.Length < line.Length
                ? new ForeignRequest()
                : (CoreRequest?)JsonSerializer.Deserialize(json, (wire ?? CoreWire.Common).Request);
        }

        void Listen()
        {
            using var reader = new StreamReader(requests, bufferSize: 1 << 16);
            while (reader.ReadLine() is { } line)
            {
                lines.Enqueue(line);
                arrived.Release();
            }

            ending.Cancel();
        }
    }
}
