using System.Text;
using System.Text.Json;
using System.Text.RegularExpressions;
using Nmr.Edge.Formats;
using Nmr.Edge.Station.Results;
using Nmr.Edge.Station.Storage;

namespace Nmr.Edge.Station.Remote;

/// <summary>The one table of remote commands. Whichever way a command comes, it is checked, journalled, run and answered here.</summary>
/// <remarks>
/// A command is journalled before it runs, so it runs at most once even across a crash. Commands start in the order of the calls, and
/// one that waits, as for the end of a sample, holds up no other.
/// </remarks>
/// <param name="ways">The values of <see cref="Caller.Via"/> for which commands are switched on.</param>
public sealed partial class CommandDesk(string instrument, Journal journal, IReadOnlyCollection<string> ways, TimeProvider time)
{
    public const int MostBytes = 256 * 1024;

    private const int PerSecond = 5,
        Burst = 50,
        MostRunning = 16,
        RecordedLength = 2000;

    private readonly Lock _gate = new();
    private readonly OrderedDictionary<string, RemoteCommand> _table = [];
    private readonly RateLimit _runs = new(PerSecond, Burst, time),
        _refusals = new(PerSecond, Burst, time);
    private int _running;

    /// <summary>Raised with each journalled command once it has its answer. A handler must not block.</summary>
    public event Action<CommandRecord>? Answered;

    public CommandLog Log { get; } = new(journal);

    public IReadOnlyCollection<string> Ways => ways;

    public IReadOnlyList<string> Names => _table.Keys;

    /// <summary>Commands that the web page takes even while its way is off.</summary>
    internal IReadOnlyList<string> AlwaysOnPage { get; init; } = [];

    /// <summary>Call it before the service starts.</summary>
    public void Add(RemoteCommand command) => _table.Add(command.Name, command);

    /// <param name="retained">Whether a broker keeps the message, and so would give it again at each connection.</param>
    /// <returns>The reply. It never throws.</returns>
    public async Task<Reply> HandleAsync(ReadOnlyMemory<byte> json, Caller caller, bool retained, CancellationToken stopping)
    {
        var request = UrlSecret().Replace(Encoding.UTF8.GetString(json.Span[..Math.Min(json.Length, RecordedLength)]), "…");
        var record = new CommandRecord("", caller.Name, caller.Via, null, null, CommandLog.Started, "", request);
        RemoteCommand command;
        JsonElement fields;
        long number;
        try
        {
            fields =
                json.Length <= MostBytes
                    ? Envelope.Parse(json)
                    : throw new Refusal(ReplyStatus.TooLarge, $"A command may have up to {MostBytes / 1024} kB.");
            var call = new CommandCall(fields);
            record = record with { Id = Envelope.Short(call, "id") };
            record = record with { Command = Envelope.Short(call, "command") };
            record = record with
            {
                By = !caller.IsKnown && Envelope.Short(call, "by") is { } claim ? $"{claim} (unverified)" : caller.Name,
            };
            (command, number) = Admit(record, fields, caller, retained);
        }
        catch (Exception error) when (error is Refusal or CommandException)
        {
            return Refuse(record, (error as Refusal)?.Status ?? ReplyStatus.Malformed, error.Message);
        }
        catch (JournalException error)
        {
            return Answer(record, ReplyStatus.Busy, $"The command cannot be journalled, so it was not run. {error.Message}");
        }

        var reply = await RunAsync(command, new CommandCall(fields) { By = record.By, Stopping = stopping }, record);
        Interlocked.Decrement(ref _running);
        Journal(record, reply, () => Log.Finish(number, reply));
        return reply;
    }

    /// <summary>A URL's login and query, which viewers of the record must not see.</summary>
    [GeneratedRegex("""(?<=:\\?/\\?/)[^\s"]*(?=@)|(?<=:\\?/\\?/[^\s"?]*\?)[^\s"]+""")]
    private static partial Regex UrlSecret();

    private (RemoteCommand, long) Admit(CommandRecord record, JsonElement fields, Caller caller, bool retained)
    {
        if (!ways.Contains(caller.Via) && !(caller.Via == Caller.Http && AlwaysOnPage.Contains(record.Command)))
        {
            throw new Refusal(
                ReplyStatus.Forbidden,
                $"Commands over {caller.Via} are off. To allow them, start the service with --commands {caller.Via}."
            );
        }

        if (retained)
        {
            throw new Refusal(ReplyStatus.Retained, "A retained command is never run. Send it again without the retain flag.");
        }

        var name = record.Command ?? throw CommandCall.Missing("command");
        var command = _table.GetValueOrDefault(name)
            ?? throw new CommandException($"There is no command {InputException.Quote(name)}. {Spelling.Suggest(name, Names)}");
        if (caller.Role < command.Needs)
        {
            throw new Refusal(ReplyStatus.Forbidden, $"Only an operator may send {name}, and {caller.Name} is a viewer.");
        }

        var id = record.Id ?? throw new CommandException("The field \"id\" is missing. Give each command a new one, such as a UUID.");
        string[] known = [.. command.Arguments, .. Envelope.Fields];
        if (fields.EnumerateObject().Select(field => field.Name).Except(known).FirstOrDefault() is { } stray)
        {
            throw new CommandException($"{name} has no field {InputException.Quote(stray)}. {Spelling.Suggest(stray, known)}");
        }

        var call = new CommandCall(fields);
        if (call.Count("schema", 1) > 1)
        {
            throw new CommandException("This nmr-edge reads commands of schema 1. Update it.");
        }

        lock (_gate)
        {
            var now = time.GetUtcNow();
            if (Log.EarlierRun(id) is { } earlier)
            {
                throw new Refusal(
                    ReplyStatus.Repeated,
                    $"Nothing was done: this id was run at {earlier.Time} ({earlier.Command}: {earlier.Status}). {earlier.Message}".TrimEnd()
                );
            }

            if (Envelope.Expiry(call) <= now)
            {
                throw new Refusal(ReplyStatus.Expired, $"It has expired: the instrument's time is {TimestampConverter.Format(now)}.");
            }

            if (_running >= MostRunning || !_runs.TryTake())
            {
                throw new Refusal(
                    ReplyStatus.Busy,
                    $"Too many commands: the limits are {PerSecond} a second, and {MostRunning} running at once. Send it again later."
                );
            }

            var number = Log.Add(now, record);
            Interlocked.Increment(ref _running);
            return (command, number);
        }
    }

    private async Task<Reply> RunAsync(RemoteCommand command, CommandCall call, CommandRecord record)
    {
        try
        {
            var outcome = await command.Run(call);
            return Answer(record, ReplyStatus.Done, outcome.Message) with { Data = outcome.Data };
        }
        catch (Exception error) when (error is not OutOfMemoryException)
        {
            var message = error switch
            {
                CommandException or InputException or JournalException or IOException => error.Message,
                OperationCanceledException when call.Stopping.IsCancellationRequested => "The service stopped before it was done.",
                _ => $"It failed with {error.GetType().Name}: {error.Message}",
            };
            return Answer(record, ReplyStatus.Failed, message);
        }
    }

    /// <summary>A flood of refusals is answered, but only its first few a second are written down.</summary>
    private Reply Refuse(CommandRecord record, string status, string message)
    {
        var reply = Answer(record, status, message);
        if (_refusals.TryTake())
        {
            Journal(record, reply, () => Log.Add(reply.Time, record with { Status = status, Message = message }));
        }

        return reply;
    }

    private void Journal(CommandRecord record, Reply reply, Action write)
    {
        try
        {
            write();
        }
        catch (Exception error) when (error is JournalException or InvalidOperationException)
        {
            // The disk is full, or the service has closed the journal. The sender must still hear the outcome, and the log gets it below.
        }

        Answered?.Invoke(record with { Time = TimestampConverter.Format(reply.Time), Status = reply.Status, Message = reply.Message });
    }

    private Reply Answer(CommandRecord record, string status, string message) =>
        new()
        {
            Instrument = instrument,
            Id = record.Id,
            Command = record.Command,
            Status = status,
            Message = message,
            Time = time.GetUtcNow(),
        };

    private sealed class Refusal(string status, string message) : Exception(message)
    {
        public string Status => status;
    }
}
