using Google.Protobuf;
using static Google.Protobuf.WireFormat;

namespace Nmr.Edge.Messaging.Sparkplug;

/// <summary>Sparkplug B's protobuf payload. The numbers are those of the fields in the specification's schema.</summary>
internal static class Payload
{
    public const string Rebirth = "Node Control/Rebirth";

    private const int BadQuality = 0,
        GoodQuality = 192;

    /// <param name="seq">Null for a death, which has none.</param>
    public static byte[] Encode(DateTimeOffset time, int? seq, IEnumerable<Metric> metrics) =>
        Message(payload =>
            {
                payload.Whole(1, time.ToUnixTimeMilliseconds());
                foreach (var metric in metrics)
                {
                    payload.Nested(2, fields => Write(fields, metric, time));
                }

                if (seq is { } number)
                {
                    payload.Whole(3, number);
                }
            })
            .ToByteArray();

    /// <returns>False also for bytes that are no payload.</returns>
    public static bool AsksForRebirth(byte[] command)
    {
        try
        {
            using var payload = new CodedInputStream(command);
            for (uint tag; (tag = payload.ReadTag()) != 0;)
            {
                if (tag != MakeTag(2, WireType.LengthDelimited))
                {
                    payload.SkipLastField();
                }
                else if (IsRebirth(payload.ReadBytes().ToByteArray()))
                {
                    return true;
                }
            }

            return false;
        }
        catch (InvalidProtocolBufferException)
        {
            return false;
        }
    }

    private static bool IsRebirth(byte[] metric)
    {
        using var fields = new CodedInputStream(metric);
        var (name, value) = ("", false);
        for (uint tag; (tag = fields.ReadTag()) != 0;)
        {
            if (tag == MakeTag(1, WireType.LengthDelimited))
            {
                name = fields.ReadString();
            }
            else if (tag == MakeTag(14, WireType.Varint))
            {
                value = fields.ReadBool();
            }
            else
            {
                fields.SkipLastField();
            }
        }

        return name == Rebirth && value;
    }

    /// <summary>Data carries its datatype too, which the specification only discourages, because some decoders lose the value without it.</summary>
    private static void Write(CodedOutputStream fields, Metric metric, DateTimeOffset time)
    {
        fields.Text(1, metric.Name);
        fields.Whole(3, (metric.Time ?? time).ToUnixTimeMilliseconds());
        fields.Whole(4, (long)metric.Type);
        if (metric.IsHistorical)
        {
            fields.Whole(5, 1);
        }

        if (metric.Unit is { } unit)
        {
            fields.Nested(9, properties =>
            {
                properties.Text(1, "engUnit");
                properties.Text(1, "Quality");
                properties.Nested(2, value =>
                {
                    value.Whole(1, (long)DataType.String);
                    value.Text(8, unit);
                });
                properties.Nested(2, value =>
                {
                    value.Whole(1, (long)DataType.Int32);
                    value.Whole(3, metric.IsBad ? BadQuality : GoodQuality);
                });
            });
        }

        switch (metric.Value)
        {
            case long number:
                fields.Whole(11, number);
                break;
            case DateTimeOffset instant:
                fields.Whole(11, instant.ToUnixTimeMilliseconds());
                break;
            case double number when double.IsFinite(number):
                fields.WriteTag(13, WireType.Fixed64);
                fields.WriteDouble(number);
                break;
            case bool truth:
                fields.Whole(14, truth ? 1 : 0);
                break;
            case string text:
                fields.Text(15, text);
                break;
            default:
                fields.Whole(7, 1);
                break;
        }
    }

    private static ByteString Message(Action<CodedOutputStream> write)
    {
        using var bytes = new MemoryStream();
        using (var output = new CodedOutputStream(bytes, bufferSize: 128, leaveOpen: true))
        {
            write(output);
        }

        return ByteString.CopyFrom(bytes.ToArray());
    }

    private static void Nested(this CodedOutputStream output, int field, Action<CodedOutputStream> write)
    {
        output.WriteTag(field, WireType.LengthDelimited);
        output.WriteBytes(Message(write));
    }

    private static void Whole(this CodedOutputStream output, int field, long value)
    {
        output.WriteTag(field, WireType.Varint);
        output.WriteInt64(value);
    }

    private static void Text(this CodedOutputStream output, int field, string value)
    {
        output.WriteTag(field, WireType.LengthDelimited);
        output.WriteString(value);
    }
}
