using System.Runtime.InteropServices;

namespace Nmr.Edge.Cli.Shell;

/// <summary>Turns Ctrl-C, SIGTERM and a closed terminal into a cancellation, so that a command can stop cleanly.</summary>
internal sealed class StopSignal : IDisposable
{
    private readonly CancellationTokenSource _source = new();
    private readonly PosixSignalRegistration[] _handlers;

    /// <param name="ignored">Signals that neither stop nor kill.</param>
    public StopSignal(params PosixSignal[] ignored) =>
        _handlers = [
            .. new[] { PosixSignal.SIGINT, PosixSignal.SIGTERM, PosixSignal.SIGHUP }.Select(signal =>
                PosixSignalRegistration.Create(signal, context =>
                {
                    context.Cancel = true;
                    if (!ignored.Contains(signal))
                    {
                        _source.Cancel();
                    }
                })
            ),
        ];

    public CancellationToken Token => _source.Token;

    public void Dispose()
    {
        Array.ForEach(_handlers, handler => handler.Dispose());
        _source.Dispose();
    }
}
