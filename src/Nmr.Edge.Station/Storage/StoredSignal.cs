using System.Runtime.InteropServices;
using Nmr.Edge.Signals;

namespace Nmr.Edge.Station.Storage;

/// <summary>A row of the journal's signals table. The kind says what its three lists of numbers mean.</summary>
/// <remarks>A kind's layout never changes: a new layout takes a new name, which an older program refuses.</remarks>
internal sealed record StoredSignal(string Kind, string Unit, byte[] Times, byte[] Real, byte[] Imaginary)
{
    private const string Echoes = "echoes",
        Fids = "fids";

    /// <summary>The times are the count of delays, the delays, then the echo times. The trains lie end to end.</summary>
    private const string Series = "echo-series";

    /// <returns>Null for no signal, and for a kind that is not kept.</returns>
    public static StoredSignal? Of(Signal? signal) =>
        signal switch
        {
            EchoTrain train => Row(train.WindowsAreFids ? Fids : Echoes, train, train.Times.Span, train.Real.Span, train.Imaginary.Span),
            EchoSeries { Trains: [var first, ..] } series => Row(
                Series,
                series,
                [series.Delays.Length, .. series.Delays.Span, .. first.Times.Span],
                [.. series.Trains.SelectMany(train => train.Real.ToArray())],
                [.. series.Trains.SelectMany(train => train.Imaginary.ToArray())]
            ),
            MassRun run => StoredMassRun.Of(run),
            Fid fid => Row(StoredFid.KindOf(fid), fid, StoredFid.Settings(fid), fid.Real.Span, fid.Imaginary.Span),
            _ => null,
        };

    /// <exception cref="JournalException">The kind is unknown, or the numbers do not fit it.</exception>
    public Signal ToSignal()
    {
        try
        {
            Signal signal = Kind switch
            {
                Echoes or Fids => new EchoTrain(Numbers(Times), Numbers(Real), Numbers(Imaginary)) { WindowsAreFids = Kind == Fids },
                StoredMassRun.Kind => StoredMassRun.ToRun(Times, Numbers(Real), Numbers(Imaginary), Unit),
                Series => ToSeries(Numbers(Times), Numbers(Real), Numbers(Imaginary)),
                StoredFid.Kind or StoredFid.KindWithRemarks => StoredFid.ToFid(Numbers(Times), Numbers(Real), Numbers(Imaginary)),
                _ => throw new JournalException(
                    $"The journal holds a signal of the kind \"{Kind}\", which a newer nmr-edge stored. Update nmr-edge."
                ),
            };
            return signal with { Unit = Unit };
        }
        catch (Exception error) when (error is ArgumentException or System.Text.Json.JsonException)
        {
            throw new JournalException("The journal holds a damaged signal.", error);
        }
    }

    private static StoredSignal Row(
        string kind,
        Signal signal,
        ReadOnlySpan<double> times,
        ReadOnlySpan<double> real,
        ReadOnlySpan<double> imaginary
    ) => new(kind, signal.Unit, Bytes(times), Bytes(real), Bytes(imaginary));

    /// <summary>Little-endian doubles, which is how every platform that .NET supports holds them.</summary>
    internal static byte[] Bytes(ReadOnlySpan<double> numbers) => MemoryMarshal.AsBytes(numbers).ToArray();

    private static double[] Numbers(byte[] blob) => MemoryMarshal.Cast<byte, double>(blob.AsSpan()).ToArray();

    private EchoSeries ToSeries(double[] axes, double[] real, double[] imaginary)
    {
        var count = (int)axes.FirstOrDefault();
        ArgumentOutOfRangeException.ThrowIfNegativeOrZero(count);
        return new EchoSeries(
            axes.AsMemory(1, count),
            [
                .. Enumerable
                    .Range(0, count)
                    .Select(i => new EchoTrain(axes.AsMemory(1 + count), Part(real, i), Part(imaginary, i)) { Unit = Unit }),
            ]
        );

        ReadOnlyMemory<double> Part(double[] whole, int i) => whole.AsMemory(i * (whole.Length / count), whole.Length / count);
    }
}
