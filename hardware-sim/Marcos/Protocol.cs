using System.Buffers;
using Nerdbank.MessagePack;

namespace Nmr.Edge.Sim.Marcos;

/// <summary>Answers requests as server 1.0.5 does. Its commands for debugging, such as <c>test_bus</c>, count as unknown.</summary>
internal sealed class Protocol(Gateware gateware)
{
    public const string RunCommand = "run_seq";

    public const uint EmergencyStop = 1,
        ShutDown = 2;

    private const uint Version = 0x01_00_05,
        Reply = 128;

    /// <summary>The order in which they run, whatever the request's.</summary>
    private static readonly string[] Commands = ["halt_and_reset", "direct", "regrd", "regstatus", "read_rx", RunCommand, "are_you_real"];

    /// <param name="halfway">Called in the middle of a program.</param>
    /// <exception cref="MessagePackSerializationException">An argument has the wrong type.</exception>
    public ReadOnlyMemory<byte> Answer(Request request, Action halfway)
    {
        var (bytes, messages) = (new ArrayBufferWriter<byte>(), new Messages());
        var writer = new MessagePackWriter(bytes);
        CheckVersion(request.Version, messages);
        writer.WriteArrayHeader(6);
        writer.Write(request.Type == EmergencyStop ? Reply + 1 : Reply);
        writer.Write(unchecked(request.Index + 1));
        writer.Write(0);
        writer.Write(Version);
        if (request.Type != 0)
        {
            writer.WriteMapHeader(0);
        }

        if (request.Type == EmergencyStop)
        {
            messages.Errors.Add("Emergency stop not yet implemented!");
            messages.Warnings.Add("Tried to carry out emergency stop!");
        }
        else if (request.Type == ShutDown)
        {
            messages.Infos.Add("Shutting down server.");
        }
        else
        {
            Obey(request, ref writer, messages, halfway);
        }

        Write(ref writer, messages);
        writer.Flush();
        return bytes.WrittenMemory;
    }

    private static void CheckVersion(uint version, Messages messages)
    {
        var (list, how) = ((version ^ Version) & 0xFF_FFFF) switch
        {
            0 => (null, ""),
            < 0x100 => (messages.Infos, "differs slightly"),
            < 0x1_0000 => (messages.Warnings, "different"),
            _ => (messages.Errors, "significantly different"),
        };
        list?.Add($"Client version {Name(version)} {how} from server version {Name(Version)}");

        static string Name(uint number) => $"{number >> 16 & 0xFF}.{number >> 8 & 0xFF}.{number & 0xFF}";
    }

    private static void Write(ref MessagePackWriter writer, Messages messages)
    {
        (string Kind, List<string> Texts)[] kinds =
            [("errors", messages.Errors), ("warnings", messages.Warnings), ("infos", messages.Infos)];
        writer.WriteMapHeader(kinds.Count(kind => kind.Texts.Count > 0));
        foreach (var (kind, texts) in kinds.Where(kind => kind.Texts.Count > 0))
        {
            writer.Write(kind);
            writer.WriteArrayHeader(texts.Count);
            foreach (var text in texts)
            {
                writer.Write(text);
            }
        }
    }

    private static void Write(ref MessagePackWriter writer, (int I, int Q)[][] channels, Messages messages)
    {
        var used = channels.Count(samples => samples.Length > 0);
        if (used == 0)
        {
            writer.Write(0);
            messages.Warnings.Add("no RX data received");
            return;
        }

        writer.WriteMapHeader(2 * used);
        for (var part = 0; part < 2 * channels.Length; part++)
        {
            var (samples, inPhase) = (channels[part / 2], part % 2 == 0);
            if (samples.Length > 0)
            {
                writer.Write($"rx{part / 2}_{(inPhase ? 'i' : 'q')}");
                writer.WriteArrayHeader(samples.Length);
                foreach (var (i, q) in samples)
                {
                    writer.Write(unchecked((uint)(inPhase ? i : q)));
                }
            }
        }
    }

    private void Obey(Request request, ref MessagePackWriter writer, Messages messages, Action halfway)
    {
        gateware.Rf.Resume();
        writer.WriteMapHeader(request.Commands);
        messages.Error(request.Commands == 0, "no commands present or incorrectly formatted request");
        var known = Commands.Where(request.Arguments.ContainsKey).ToArray();
        foreach (var command in known)
        {
            writer.Write(command);
            var argument = new MessagePackReader(request.Arguments[command]);
            Obey(command, ref argument, ref writer, messages, halfway);
        }

        // The server pads the map once for every command, known or not, which is too often if any was known.
        messages.Error(known.Length < request.Commands, "not all client commands were understood");
        for (var left = request.Commands; known.Length < request.Commands && left > 0; left--)
        {
            writer.Write($"UNKNOWN{left}");
            writer.Write(-1);
        }
    }

    private void Obey(string command, ref MessagePackReader argument, ref MessagePackWriter writer, Messages messages, Action halfway)
    {
        switch (command)
        {
            case "halt_and_reset":
                gateware.Halt();
                writer.Write(true);
                break;
            case "direct":
                gateware.Direct(argument.ReadUInt32());
                writer.Write(0);
                break;
            case "regrd":
                writer.Write(gateware.Register(argument.ReadUInt32()));
                break;
            case "regstatus":
                writer.WriteArrayHeader(7);
                for (var register = 4u; register <= 10; register++)
                {
                    writer.Write(gateware.Register(register));
                }

                break;
            case "read_rx":
                Write(ref writer, gateware.ReadSamples(), messages);
                break;
            case RunCommand when argument.NextMessagePackType != MessagePackType.Binary:
                throw new MessagePackSerializationException("A program is binary.");
            case RunCommand:
                Write(ref writer, gateware.Run(argument.ReadBytes().GetValueOrDefault().ToArray(), messages, halfway), messages);
                break;
            default:
                writer.Write("simulation");
                break;
        }
    }
}
