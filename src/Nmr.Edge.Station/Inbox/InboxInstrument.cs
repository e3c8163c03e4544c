using System.Security.Cryptography;
using Microsoft.Extensions.Logging;
using Nmr.Edge.Formats;
using Nmr.Edge.Signals;
using Nmr.Edge.Station.Cycle;
using Nmr.Edge.Station.Methods;
using Nmr.Edge.Station.Samples;
using Nmr.Edge.Station.Storage;

namespace Nmr.Edge.Station.Inbox;

/// <summary>Makes one sample of each file in a folder and its subfolders, once the file is complete.</summary>
/// <remarks>
/// The folder is polled, since change notices do not cross network shares. A file is complete when no visible process
/// has it open for writing and it has stood unchanged for a while, by our own monotonic clock: its timestamp comes from
/// another machine's. The ledger is written with the result, so a crash can neither lose a file nor repeat it.
/// </remarks>
internal sealed partial class InboxInstrument(InboxOptions options, Journal journal, TimeProvider time, ILogger logger) : Instrument
{
    private const int UnfinishedFactor = 4;
    private static readonly TimeSpan PollInterval = TimeSpan.FromMilliseconds(250);
    private static readonly EnumerationOptions Everything = new()
    {
        RecurseSubdirectories = true,
        IgnoreInaccessible = true,
        MaxRecursionDepth = 8,
    };

    private readonly Queue<Watched> _settled = new();
    private Dictionary<string, Watched> _watched = [];
    private bool _unreachable;

    /// <summary>It decides whether a file is read as NMR or as mass spectra, since a table could be either.</summary>
    public Method? Method { get; set; }

    /// <summary>The files come by themselves, and stay where they are.</summary>
    public override Sampler Feeder { get; } = new("inbox");

    public override void Use(Method method) => Method = method;

    public override Sample? TryMeasure(Func<CancellationToken, Label?> bring, CancellationToken cancellation)
    {
        var sample = Poll();
        if (sample is null)
        {
            cancellation.WaitHandle.WaitOne(PollInterval);
        }

        return sample;
    }

    /// <summary>The next complete file that has no result, if there is one now.</summary>
    public Sample? Poll()
    {
        if (_settled.Count == 0)
        {
            Scan();
        }

        while (_settled.TryDequeue(out var file))
        {
            if (Take(file) is { } sample)
            {
                return sample;
            }
        }

        return null;
    }

    private void Scan()
    {
        try
        {
            _watched = new DirectoryInfo(options.Folder)
                .EnumerateFiles("*", Everything)
                .Where(file => RelaxationFiles.MayBeData(file.Name))
                .Select(StateOf)
                .OfType<FileState>()
                .DistinctBy(state => state.Name)
                .ToDictionary(
                    state => state.Name,
                    state =>
                        _watched.GetValueOrDefault(state.Name) is { } old && old.State == state
                            ? old
                            : new Watched(state) { Since = time.GetTimestamp(), Done = journal.Inbox.Knows(state) }
                );
            _unreachable = false;
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            if (!_unreachable)
            {
                LogUnreachable(logger, options.Folder, error.Message);
            }

            _unreachable = true;
            return;
        }

        var quiet = _watched.Values.Where(file => !file.Done && HasStood(file, file.LooksUnfinished)).ToList();
        var writing = quiet.Count > 0 ? OpenWriters.Within(options.Folder) : [];
        foreach (var file in quiet.OrderBy(file => file.State.Modified).ThenBy(file => file.State.Name, StringComparer.Ordinal))
        {
            if (writing.Contains(file.State.Name))
            {
                file.Since = time.GetTimestamp();
            }
            else
            {
                _settled.Enqueue(file);
            }
        }
    }

    private Sample? Take(Watched watched)
    {
        var state = watched.State;
        var path = Path.Join(options.Folder, state.Name);

        // Asked only now, because the rest of an experiment's folder may have come after this file.
        if (RelaxationFiles.IsCompanion(path) || SpectrumFiles.IsCompanion(path))
        {
            watched.Done = true;
            return null;
        }

        var (content, signal, problem) = Read(path, state);
        if (StateOf(new FileInfo(path)) != state)
        {
            return null;
        }

        // A text file that stops in mid-line may still parse, so it too gets the longer wait.
        watched.LooksUnfinished =
            problem is not null || (content is { Text: [.., >= ' ' and <= '9'] and var text } && !text.Contains('\0'));
        if (!HasStood(watched, watched.LooksUnfinished))
        {
            return null;
        }

        watched.Done = true;
        var file = new InboxFile(state, content is null ? null : Convert.ToHexStringLower(SHA256.HashData(content.Content.Span)));
        if (journal.Inbox.Knows(file))
        {
            return null;
        }

        Flag?[] flags =
        [
            problem is null ? null : Flag.Invalid("unreadable-file", problem.Replace(path, state.Name, StringComparison.Ordinal)),
            journal.Inbox.LatestSeq(state.Name) is > 0 and var earlier
                ? Flag.Warning("file-changed", $"A file of this name, with other content, gave result {earlier}.")
                : null,
        ];
        return new Sample(state.Name, signal)
        {
            File = file,
            Simulated = signal is MassRun run && MassConditions.AreSimulated(run),
            Flags = [.. flags.OfType<Flag>()],
        };
    }

    private (InputFile? Content, Signal? Signal, string? Problem) Read(string path, FileState state)
    {
        InputFile? content = null;
        try
        {
            // A pipe has no size either, and opening one would block.
            content = state.Size == 0 ? new InputFile(path, default) : InputFile.Load(path);
            var signals = Method?.TakesMassSpectra == true ? [MassSpectrumFiles.Read(content)] : ReadNmr(content);
            return signals is [var only]
                ? (content, only, null)
                : (content, null, $"{path}: the file holds {signals.Count} curves, and a sample has one. Save each in a file of its own.");
        }
        catch (Exception error) when (error is not OutOfMemoryException)
        {
            // Even a fault in a reader must cost one file, or the service would stop at that file after every restart.
            return (content, null, error is InputException ? error.Message : $"{path}: the reader failed. {error.Message}");
        }
    }

    private IReadOnlyList<Signal> ReadNmr(InputFile content)
    {
        try
        {
            return RelaxationFiles.ReadSignals(content, options.Reading with { Curves = false });
        }
        catch (InputException error) when (error.HoldsSpectrum)
        {
            return SpectrumFiles.Read(content);
        }
    }

    private bool HasStood(Watched file, bool longer) => time.GetElapsedTime(file.Since) >= options.Settle * (longer ? UnfinishedFactor : 1);

    private FileState? StateOf(FileInfo file) =>
        file.Exists
            ? new FileState(
                Path.GetRelativePath(options.Folder, file.FullName).Replace(Path.DirectorySeparatorChar, '/'),
                file.Length,
                file.LastWriteTimeUtc.Ticks
            )
            : null;

    [LoggerMessage(LogLevel.Warning, "The inbox {Folder} cannot be read, and I will keep trying. {Reason}")]
    private static partial void LogUnreachable(ILogger logger, string folder, string reason);

    private sealed class Watched(FileState state)
    {
        public FileState State => state;

        /// <summary>When it was first seen in this state.</summary>
        public long Since { get; set; }

        public bool LooksUnfinished { get; set; }

        public bool Done { get; set; }
    }
}
