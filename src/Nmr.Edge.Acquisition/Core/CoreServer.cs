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
                if (lines.TryDequeue(out var line) && JsonSerializer.Deserialize(line, CoreJson.Default.CoreRequest) is { } request)
                {
                    replies.Write([
                        .. JsonSerializer.SerializeToUtf8Bytes(core.Exchange(request, ending.Token), CoreJson.Default.CoreReply),
                        (byte)'\n',
                    ]);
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
